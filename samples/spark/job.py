"""Formulas in the middle of a PySpark job, with SQL before and after them."""

from pathlib import Path

from pyspark.sql import SparkSession

import autoudf

here = Path(__file__).resolve().parent
spark = SparkSession.builder.getOrCreate()

spark.read.csv(str(here / "sales.csv"), header=True, inferSchema=True).createTempView("sales")
bulk = spark.sql("SELECT * FROM sales WHERE quantity > 2")

step = autoudf.derive(here / "formulas.ts", args={"taxRate": 0.25}, cols={"costs": ["packaging", "labour"]})
bulk.transform(step).createTempView("priced")

spark.sql("SELECT region, sum(profit) AS profit FROM priced GROUP BY region ORDER BY region").show()
