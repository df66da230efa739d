"""Spark gives the values of the local engine."""

import datetime as dt
import json
import math
import sys
from collections import Counter
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from harness import FIXTURES, ROOT, SALES, run_locally
from pyspark.sql import functions as f

import autoudf

TITANIC = ROOT.parent / "shared/data/titanic.csv"
UTC = dt.timezone.utc
# The hour that Los Angeles skips.
GAP = dt.datetime(2026, 3, 8, 2, 30)
INSTANT = dt.datetime(2026, 11, 1, 8, 30, 0, 123456, UTC)
OLD = dt.datetime(1500, 1, 1, tzinfo=UTC)

TYPED = pa.table(
    {
        "id": [0, 1, 2],
        "amount": [1.5, None, -math.inf],
        "big": [2**53 + 2, None, 2**63 - 1],
        "money": pa.array([Decimal("12.25"), None, Decimal("-0.50")], pa.decimal128(10, 2)),
        "day": [dt.date(2026, 3, 8), None, dt.date(1500, 1, 1)],
        "instant": [INSTANT, None, OLD],
        "wall": [GAP, None, dt.datetime(1969, 12, 31, 23, 59, 59)],
        "items": [[1.0, 2.0], None, [3.0, None]],
        "point": [{"x": 1.0, "seen": INSTANT}, None, {"x": None, "seen": OLD}],
        "tags": pa.array([[("a", 1)], None, []], pa.map_(pa.string(), pa.int32())),
        "blob": [b"\x00\xff", None, b""],
        "text": ["straße 😀", None, ""],
        "flag": [True, None, False],
    }
)


def local_result(tmp_path, formulas, source, *flags):
    run_locally(formulas, source, "-o", tmp_path / "local.arrow", *flags)
    return pa.ipc.open_file(tmp_path / "local.arrow").read_all()


def test_the_cluster_has_two_executors_without_our_module(spark):
    def look(batches):
        import importlib.util
        import os

        list(batches)
        yield pa.record_batch({"daemon": [os.getppid()], "has": [bool(importlib.util.find_spec("autoudf"))]})

    rows = spark.range(0, 8, 1, 8).mapInArrow(look, "daemon long, has boolean").collect()
    assert len({row.daemon for row in rows}) == 2
    assert not any(row.has for row in rows)


def test_every_type(spark, tmp_path):
    pq.write_table(TYPED, tmp_path / "typed.parquet")
    frame = spark.read.parquet(str(tmp_path / "typed.parquet"))
    result = frame.transform(autoudf.derive(FIXTURES / "types.ts"))
    rows = result.toArrow().to_pylist()

    assert rows == local_result(tmp_path, FIXTURES / "types.ts", tmp_path / "typed.parquet").to_pylist()
    assert rows[0] == {
        **TYPED.to_pylist()[0],
        "text": "STRASSE 😀",
        "skipped": 3.0,
        "passed": "1.5",
        "defaulted": 1.5,
        "next": 2**53 + 1,
        "cents": 1225.0,
        "dayText": "2026-03-08T00:00:00.000Z",
        "instantText": "2026-11-01T08:30:00.123Z",
        "wallText": "2026-03-08T02:30:00.000Z",
        "localHour": 14.0,
        "later": dt.datetime(2026, 11, 1, 8, 30, 1, 623000, UTC),
        "total": 3.0,
        "gaps": [False, False],
        "moved": {"x": 2.0, "times": [INSTANT.replace(microsecond=123000)]},
        "inverse": [("1", "a")],
        "reversed": b"\xff\x00",
        "small": 0,
        "unsigned": 4_000_000_000,
        "huge": 2**64 - 1,
        "exact": Decimal("0.25"),
        "sameDay": dt.date(2026, 3, 8),
        "sameWall": GAP,
    }
    assert [rows[1][name] for name in ("skipped", "passed", "defaulted")] == [None, "none", 7.0]
    assert result.columns[: TYPED.num_columns] == TYPED.column_names
    assert {name: dict(result.dtypes)[name] for name in ("later", "sameWall", "huge", "moved")} == {
        "later": "timestamp",
        "sameWall": "timestamp_ntz",
        "huge": "decimal(20,0)",
        "moved": "struct<x:double,times:array<timestamp>>",
    }


def test_large_offsets(spark):
    session = spark.newSession()
    session.conf.set("spark.sql.execution.arrow.useLargeVarTypes", "true")
    frame = session.sql("SELECT 'a' AS text, true AS flag, X'0102' AS blob")
    step = autoudf.derive(FIXTURES / "types.ts", only=["text", "reversed"])
    assert tuple(frame.transform(step).first()) == ("A", True, b"\1\2", b"\2\1")


@pytest.mark.skipif(not TITANIC.exists(), reason="needs ../shared/data/titanic.csv")
def test_titanic(spark, tmp_path):
    session = spark.newSession()
    session.conf.set("spark.sql.caseSensitive", "true")
    frame = session.read.csv(str(TITANIC), header=True, inferSchema=True, escape='"').repartition(3)
    step = autoudf.derive(FIXTURES / "titanic.ts", args={"value": -1}, cols={"gender": "Sex"})
    result = frame.transform(step).toArrow().sort_by("PassengerId").to_pydict()

    flags = ["--arg", "value=-1", "--col", "gender=Sex"]
    local = local_result(tmp_path, FIXTURES / "titanic.ts", TITANIC, *flags).to_pydict()
    assert result == local
    assert Counter(result["title"]).most_common(3) == [("Mr.", 517), ("Miss.", 182), ("Mrs.", 125)]
    assert [sum(result[name]) for name in ("isCommonTitle", "isMale", "hasCabin")] == [891 - 27, 577, 204]
    assert sum(result["age"]) == pytest.approx(21028.17)


def test_revenue_and_profit_over_many_batches_and_empty_partitions(spark, tmp_path):
    frame = spark.range(0, 100_000, 1, 4).where("id NOT BETWEEN 25000 AND 49999")
    frame = frame.selectExpr(
        "id",
        "id / 7 AS price",
        "int(id % 9) AS quantity",
        "if(id % 5 = 0, null, id / 1000) AS shipping",
        "if(id % 11 = 0, null, 0.1D) AS packaging",
        "id % 3 AS labour",
    )
    step = autoudf.derive(
        SALES / "formulas.ts", args={"taxRate": 0.25}, cols={"costs": ["packaging", "labour"]}
    )
    result = frame.transform(step).toArrow()

    pq.write_table(frame.toArrow(), tmp_path / "sales.parquet")
    flags = ["--arg", "taxRate=0.25", "--col", "costs=packaging,labour"]
    local = local_result(tmp_path, SALES / "formulas.ts", tmp_path / "sales.parquet", *flags)
    assert result.num_rows == 75_000
    assert result.to_pydict() == local.to_pydict()
    assert result["profit"][7].as_py() == (1 * 7 + 0.007 - (0.1 + 1)) * 0.75
    assert frame.where("price < 0").transform(step).collect() == []


@pytest.mark.parametrize(
    ("formula", "on_error", "values"),
    [("doubled", "throw", [2, 4]), ("squared", "throw", [1, 4]), ("squared", "null", [1, 4])],
    ids=["expression", "arrow_udf", "mapInArrow"],
)
def test_columns_that_no_formula_reads_stay_exact(spark, formula, on_error, values):
    frame = spark.range(2).selectExpr(
        "id + 1 AS price",
        "99999999999999999999999999999999.999999BD AS `a.b`",
        "-0.0D AS `back``tick`",
        "cast(X'ff' AS string) AS `not utf-8`",
        "timestamp'2026-11-01 01:30:00.000001-08:00' AS twin",
        "timestamp_ntz'2026-03-08 02:30:00.000001' AS twin",
        "interval '1 02:03:04.000005' day to second AS span",
        "interval '1-2' year to month AS months",
        "interval '-3' year AS years",
        "parse_json('{\"a\": [1]}') AS variant",
        "'a' COLLATE UTF8_LCASE AS collated",
        "named_struct('x y', array(map(1, null))) AS nested",
        "null AS nothing",
    )
    frame = frame.withMetadata("price", {"unit": "EUR"})
    result = frame.transform(autoudf.derive(FIXTURES / "binding.ts", only=[formula], on_error=on_error))

    def cells(each):
        numbered = each.toDF(*(f"c{i}" for i in range(len(each.columns))))
        return numbered.select([f.hex(f.col(name).cast("string")) for name in numbered.columns]).collect()

    assert result.schema.fields[:-1] == frame.schema.fields
    assert [row[:-1] for row in cells(result)] == [tuple(row) for row in cells(frame)]
    assert [row[0] for row in result.select(formula).collect()] == values


def test_odd_names_bind_and_steps_chain(spark):
    frame = spark.createDataFrame([(2.0,)], ["unit.`price`"])
    first = autoudf.derive(FIXTURES / "binding.ts", only=["doubled"], cols={"price": "unit.`price`"})
    second = autoudf.derive(FIXTURES / "binding.ts", only=["taxed"], args={"taxRate": 0.25})
    row = frame.transform(first).withColumnRenamed("doubled", "price").transform(second).first()
    assert row.asDict() == {"unit.`price`": 2, "price": 4, "taxed": 1}


@pytest.mark.parametrize("on_error", ["throw", "null"])
def test_a_formula_that_reads_no_column(spark, on_error):
    step = autoudf.derive(FIXTURES / "binding.ts", only=["one", "two"], on_error=on_error)
    frame = spark.range(0, 2, 1, 1)
    assert [tuple(row) for row in frame.transform(step).collect()] == [(0, 1, 2), (1, 1, 2)]
    assert [tuple(row) for row in frame.select().transform(step).collect()] == [(1, 2), (1, 2)]


def test_only_the_columns_that_are_read_go_to_node(spark):
    """Linux counts the bytes that a process reads."""
    if sys.platform != "linux":
        pytest.skip("needs /proc")
    frame = spark.range(0, 20, 1, 1).withColumn("ballast", f.repeat(f.lit("x"), 5_000_000))
    result = frame.transform(autoudf.derive(FIXTURES / "faults.ts", only=["bytesRead"]))
    assert 0 < result.agg(f.max("bytesRead")).first()[0] < 20_000_000


def test_a_supplied_column_stands_in_for_its_formula_under_what_ifs(spark):
    sample = SALES.parent / "tax"
    args = json.loads((sample / "law-2025.json").read_text())
    filers = spark.sql("VALUES ('single', 92000, 9000, 15000) AS filers(status, income, medical, gifts)")
    step = autoudf.derive(sample / "model.ts", args=args, supplied=["income"], only=["tax", "taxIfStandard"])
    assert filers.transform(step).select("tax", "taxIfStandard").first() == (13780, 16000)
