"""Which way each formula goes, and what Spark's optimiser can do around the step."""

import datetime as dt

import pytest
from harness import FIXTURES, plan_of
from pyspark.sql import functions as f
from random_formulas import check_cases

import autoudf
from autoudf._command import failure_of

ORDERS = FIXTURES / "orders.ts"


@pytest.fixture
def orders(spark):
    return spark.sql(
        "SELECT * FROM VALUES (1, 1050, 'AIR', date'2026-03-09', date'2026-03-07'),"
        " (2, 200, 'air', date'1500-01-01', date'2026-03-07'), (3, null, 'lost', null, null)"
        " AS orders(id, cents, mode, received, due)"
    ).coalesce(1)


@pytest.mark.parametrize("ansi", ["true", "false"])
def test_random_formulas_give_the_bits_that_their_functions_do(spark, random_cases, ansi, request):
    spark.conf.set("spark.sql.ansi.enabled", ansi)
    request.addfinalizer(lambda: spark.conf.unset("spark.sql.ansi.enabled"))
    check_cases(spark, random_cases, word="word COLLATE UNICODE_CI_AI")


def test_plain_formulas_need_no_python_or_node_on_executors(orders):
    step = autoudf.derive(ORDERS, only=["net", "fee", "daysLate"], args={"discount": 0.5})
    assert step.explain(orders) == dict.fromkeys(["net", "fee", "daysLate"], "expression")
    result = orders.transform(step)
    assert "Python" not in plan_of(result) and "Arrow" not in plan_of(result)
    assert [row[5:] for row in result.collect()] == [(5.25, 2.625, 2), (1, 0.25, 0), (None, None, None)]


def test_dates_integers_and_the_fields_of_an_object_are_expressions(orders):
    only = ["deadline", "year", "month", "euros"]
    result = orders.where("id > 1").transform(autoudf.derive(ORDERS, only=only)).select(*only)
    assert "Python" not in plan_of(result) and "Arrow" not in plan_of(result)
    assert [kind for _, kind in result.dtypes] == ["date", "double", "double", "int"]
    assert [tuple(row) for row in result.collect()] == [(dt.date(2026, 9, 23), 2026, 3, 2), (None,) * 4]


def test_a_model_is_expressions_while_they_are_small_and_goes_to_node_after(spark):
    def bands(*pairs):
        return [{"upTo": up_to, "rate": rate} for up_to, rate in pairs]

    rates = {
        "standing": {"home": 5, "shop": 12},
        "bands": {
            "home": bands((40, 0.25), (100, 0.5), (float("inf"), 1)),
            "shop": bands((80, 1), (160, 0.75), (float("inf"), 0.5)),
        },
    }
    frame = spark.sql("VALUES ('home', 80), ('shop', 400), ('shop', null) AS meters(plan, units)")
    step = autoudf.derive(FIXTURES / "tariff.ts", args={"rates": rates})
    too_large = "node (it would make the expressions of this step too large for Spark to run fast)"
    assert step.explain(frame) == {
        "standing": "expression",
        "usage": "expression",
        "peak": too_large,
        "total": too_large,
    }
    # The peaks are 5 + 10 + 20 - 30, and 95 + 160 + 210 - 260.
    expected = [(5, 30, 5, 37.5), (12, 260, 205, 292), (12, None, None, None)]
    assert [row[2:] for row in frame.transform(step).collect()] == expected


def test_times_do_not_go_through_the_zone_of_the_session(spark):
    clocks = [dt.datetime(2026, 3, 8, 2, 30, 1, 999999), dt.datetime(1969, 12, 31, 23, 59, 59, 999999)]
    frame = spark.createDataFrame([(str(each),) for each in clocks], "text string")
    step = autoudf.derive(ORDERS, only=["time"])
    result = frame.selectExpr("CAST(text AS TIMESTAMP_NTZ) AS received").transform(step)
    assert "Python" not in plan_of(result)
    assert [row.time for row in result.collect()] == [1_772_937_001_999, -1]


@pytest.mark.parametrize(
    ("formula", "column", "code", "words"),
    [
        ("price", "9007199254740993 AS cents", "UNSAFE_INTEGER", '"cents" holds 9007199254740993, which'),
        ("euros", "150 AS cents", "RESULT_MISMATCH", "its result 1.5 does not fit a column of type int32"),
        ("euros", "1e12 AS cents", "RESULT_MISMATCH", "does not fit a column of type int32"),
        ("deadline", "0.5 AS cents", "RESULT_MISMATCH", "A date is midnight in UTC"),
        ("deadline", "1e9 AS cents", "RESULT_MISMATCH", "its result Invalid Date does not fit"),
        ("rank", "'RAIL' AS mode", "TYPE_MISMATCH", '"mode" holds RAIL, which is not "AIR" | "SHIP"'),
    ],
)
def test_an_expression_raises_the_error_of_our_engine(spark, formula, column, code, words):
    frame = spark.range(0, 1, 1, 1).selectExpr(column, "date'2026-03-07' AS due")
    assert autoudf.derive(ORDERS, only=[formula]).explain(frame) == {formula: "expression"}
    with pytest.raises(Exception, match=code) as caught:
        frame.transform(autoudf.derive(ORDERS, only=[formula])).collect()
    failure = failure_of(caught.value)
    assert failure.code == code and words in failure.message

    counting = autoudf.derive(ORDERS, only=[formula], on_error="null")
    assert frame.transform(counting).count() == 1
    assert counting.failed_rows == {formula: 1}


def test_node_gets_only_its_arguments_once_and_filters_reach_the_scan(spark, orders, tmp_path):
    orders.write.parquet(str(tmp_path / "orders"))
    frame = spark.read.parquet(str(tmp_path / "orders"))
    step = autoudf.derive(ORDERS, only=["price", "shout", "loud"])
    assert step.explain(frame) == {
        "price": "expression",
        "shout": "node (it calls toUpperCase, at test/spark/fixtures/orders.ts:14)",
        "loud": "node (it reads shout, which needs JavaScript)",
    }
    result = frame.transform(step).where("id < 3").where("loud").select(frame["id"], "price", "shout")
    plan = plan_of(result)
    assert plan.count("ArrowEvalPython") == 1 and "autoudf(mode#" in plan
    assert "LessThan(id,3)" in plan and "received" not in plan
    assert [tuple(row) for row in result.collect()] == [(1, 10.5, "AIR!"), (2, 2, "AIR!")]


def test_a_formula_does_not_meet_the_rows_that_a_join_drops(spark, orders):
    joined = orders.alias("o").join(spark.range(1, 3).alias("r"), f.col("o.id") == f.col("r.id"))
    result = joined.transform(autoudf.derive(ORDERS, only=["shout"])).where("shout = 'AIR!'")
    assert sorted(tuple(row) for row in result.select("o.id", "r.id").collect()) == [(1, 1), (2, 2)]


def test_a_replaced_column_keeps_its_place_beside_one_of_another_case(spark):
    step = autoudf.derive(ORDERS, only=["price"])
    assert spark.sql("SELECT 0 AS price, 50 AS cents").transform(step).first() == (0.5, 50)
    result = spark.sql("SELECT 7 AS Price, 0 AS price, 50 AS cents").transform(step)
    assert (result.columns, result.first()) == (["Price", "price", "cents"], (7, 0.5, 50))


@pytest.mark.parametrize("on_error", ["throw", "null"])
def test_varchar_and_char(spark, on_error, request):
    # Spark reads this from the active session, not from the DataFrame's.
    spark.conf.set("spark.sql.preserveCharVarcharTypeInfo", "true")
    request.addfinalizer(lambda: spark.conf.unset("spark.sql.preserveCharVarcharTypeInfo"))
    frame = spark.range(1).selectExpr(
        "8 AS cents", "CAST('AIR' AS VARCHAR(5)) AS mode", "CAST(array('a') AS ARRAY<CHAR(2)>) AS codes"
    )
    result = frame.transform(autoudf.derive(ORDERS, only=["fee", "shout"], on_error=on_error))
    assert result.dtypes[1:3] == [("mode", "varchar(5)"), ("codes", "array<char(2)>")]
    assert result.first() == (8, "AIR", ["a "], 0.04, "AIR!")
