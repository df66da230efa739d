"""The random formulas of test/translate, as Spark's own expressions."""

import json
import os
import subprocess
from collections import Counter

from harness import ROOT
from pyspark.sql import Row

DOUBLES = ["a", "b", "maybe", "optional", "defaulted"]
#: From the text of each cell.
COLUMNS = {
    **{name: f"double({name})" for name in DOUBLES},
    **{name: name for name in ("word", "note", "mode", "tier")},
    "flag": "boolean(flag)",
    "whole": "int(whole)",
    "long": "bigint(long)",
    "day": "date_from_unix_date(int(day))",
    "moment": "timestamp_micros(bigint(moment))",
    "money": "CAST(CAST(money AS DECIMAL(15,0)) * 0.01 AS DECIMAL(15,2))",
}

TYPES = {"timestamp": "timestamp", "date": "date", "int32": "integer", "int64": "long", "object": "struct"}


def as_numbers(sql, data_type):
    """Times and integers as doubles."""
    if data_type.typeName() == "struct":
        fields = (f"'{each.name}', {as_numbers(f'{sql}.{each.name}', each.dataType)}" for each in data_type)
        return f"if({sql} IS NULL, NULL, named_struct({', '.join(fields)}))"
    return {
        "timestamp": f"double(unix_millis({sql}))",
        "date": f"double(unix_date({sql})) * 86400000",
        "integer": f"double({sql})",
        "long": f"double({sql})",
    }.get(data_type.typeName(), sql)


def decoded(expected):
    if isinstance(expected, dict):
        return Row(**{name: decoded(value) for name, value in expected.items()})
    return float(expected[0]) if isinstance(expected, list) else expected


def write_cases(folder, count):
    script = ["--import", "./dist/transformer/register.js", "test/translate/write-cases.ts"]
    subprocess.run(["node", *script, folder, os.environ.get("SEED", "13"), str(count)], cwd=ROOT, check=True)
    return json.loads((folder / "cases.json").read_text())


def check_cases(spark, written, **columns):
    def text(cell):
        return cell[0] if isinstance(cell, list) else json.dumps(cell) if isinstance(cell, bool) else cell

    rows = [[text(row[name]) for name in COLUMNS] for row in written["rows"]]
    frame = spark.createDataFrame(rows, ", ".join(f"{name} string" for name in COLUMNS)).coalesce(1)
    frame = frame.selectExpr(*(f"{sql} AS {name}" for name, sql in {**COLUMNS, **columns}.items()))
    cases = [case for case in written["cases"] if "sql" in case]
    made = Counter(case["family"] for case in cases)
    for family, count in Counter(case["family"] for case in written["cases"]).items():
        # Many of the engine's own formulas may throw, which only Node can do.
        assert made[family] >= count * (0.3 if family == "engine" else 0.6), family
    assert any("transform(" in case["sql"] for case in cases), "no expression names its shared parts"

    # In one projection, where the optimiser may merge what it takes for equal.
    result = frame.localCheckpoint().selectExpr(*(f"{case['sql']} AS f{i}" for i, case in enumerate(cases)))
    for case, field in zip(cases, result.schema.fields, strict=True):
        assert field.dataType.typeName() == TYPES.get(case["family"], field.dataType.typeName()), case[
            "source"
        ]
    # Python's dates end at the years 1 and 9999.
    result = result.selectExpr(*(as_numbers(field.name, field.dataType) for field in result.schema.fields))
    for case, values in zip(cases, zip(*result.collect(), strict=True), strict=True):
        for row, value, expected in zip(written["rows"], values, case["expected"], strict=True):
            # Only its text tells -0.0 from 0.0, and NaN as equal to itself.
            assert repr(value) == repr(decoded(expected)), (case["source"], row)
