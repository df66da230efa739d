"""A job for another release of PySpark. Its arguments: a master or a Connect address, and random cases."""

import json
import sys
from decimal import Decimal
from pathlib import Path

import pyspark
from harness import FIXTURES, SETTINGS
from pyspark.sql import SparkSession
from random_formulas import check_cases

import autoudf

address, *cases = sys.argv[1:]
if address.startswith("sc://"):
    spark = SparkSession.builder.remote(address).getOrCreate()
else:
    spark = SparkSession.builder.master(address).config(map=SETTINGS).getOrCreate()

frame = spark.range(0, 2, 1, 1).selectExpr(
    "50 AS cents", "if(id = 0, 'AIR', 'lost') AS mode", "2028.50 AS amount"
)
options = {"only": ["fee", "shout", "vat"], "args": {"rate": Decimal("0.21")}}
step = autoudf.derive(FIXTURES / "orders.ts", **options, error_column="why")
rows = [[row.fee, row.shout, str(row.vat), bool(row.why)] for row in frame.transform(step).collect()]
counting = autoudf.derive(FIXTURES / "orders.ts", **options, on_error="null")
try:
    frame.transform(counting).count()
    counted = counting.failed_rows
except autoudf.AutoUdfError as error:
    counted = error.message
for path in cases:
    for ansi in ("false", "true"):
        spark.conf.set("spark.sql.ansi.enabled", ansi)
        check_cases(spark, json.loads(Path(path).read_text()))
whole = hasattr(pyspark, "SparkContext")
print(json.dumps({"release": [pyspark.__version__[:3], whole], "rows": rows, "counted": counted}))
spark.stop()
