"""One Spark session for every contestant. Each line on its socket names a job; the answer is the digest."""

import json
import os
import socketserver
import sys
import threading
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyspark.sql import SparkSession
from pyspark.sql import functions as f

import autoudf

folder, address, rows = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])
FORMULAS = Path(__file__).resolve().parents[1] / "formulas/spark.ts"
TITLES = "array('Mr.', 'Miss.', 'Mrs.', 'Master.', 'Dr.', 'Rev.')"
COLUMNS = {
    "revenue": [
        "1 + pmod(hash(id, 1), 10000) / 100 AS price",
        "double(1 + pmod(hash(id, 2), 20)) AS quantity",
        "pmod(hash(id, 3), 1000) / 100 AS shipping",
    ],
    "title": [
        f"concat('F', hex(hash(id, 1)), ', ', {TITLES}[pmod(hash(id, 2), 6)], ' G', hex(hash(id, 3)),"
        " ' ', id) AS name"
    ],
}

settings = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false", "spark.log.level": "ERROR"}
spark = SparkSession.builder.master("local[*]").config(map=settings).getOrCreate()


def revenue(price, quantity, shipping):
    return price * quantity + shipping


def title(name):
    return name.rsplit(", ", 1)[-1].split(" ", 1)[0]


def revenues(price: pd.Series, quantity: pd.Series, shipping: pd.Series) -> pd.Series:
    return price * quantity + shipping


def titles(name: pd.Series) -> pd.Series:
    # Faster than the .str methods, which make a list for every row at each step.
    return name.map(title)


LOGIC = {"revenue": (revenue, revenues, "double"), "title": (title, titles, "string")}


def with_constant(frame, name, returns):
    """What Spark alone takes to carry the rows to Python and back."""
    value = 1.0 if returns == "double" else "Mr."

    def add(batches):
        return (batch.append_column(name, pa.repeat(value, batch.num_rows)) for batch in batches)

    return frame.mapInArrow(add, f"{frame.schema.toDDL()}, {name} {returns}")


def run(formula, who):
    path = folder / f"spark-{formula}-{rows}.parquet"
    if not (path / "_SUCCESS").exists():
        spark.range(rows).selectExpr(*COLUMNS[formula]).write.parquet(str(path), mode="overwrite")
    frame = spark.read.parquet(str(path))
    by_row, by_batch, returns = LOGIC[formula]
    if who == "autoudf":
        result = frame.transform(autoudf.derive(FORMULAS, only=[formula]))
    elif who == "mapInArrow, computing nothing":
        result = with_constant(frame, formula, returns)
    else:
        peer = {
            "pandas_udf": f.pandas_udf(by_batch, returns),
            "Python UDF": f.udf(by_row, returns, useArrow=False),
            "Python UDF over Arrow": f.udf(by_row, returns, useArrow=True),
        }[who]
        result = frame.withColumn(formula, peer(*frame.columns))
    value = f.col(formula) if returns == "double" else f.length(formula)
    return list(result.agg(f.count(value), f.sum(value)).first())


class Handler(socketserver.StreamRequestHandler):
    def handle(self):
        for line in self.rfile:
            self.wfile.write(json.dumps(run(*json.loads(line))).encode() + b"\n")


with socketserver.UnixStreamServer(address, Handler) as server:
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print("ready", flush=True)
    sys.stdin.read()
os.unlink(address)
spark.stop()
