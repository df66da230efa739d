"""A binding serves again only where a new one would be the same."""

import pytest

import autoudf
from autoudf import _job

IMPORT = "import { udf } from 'autoudf';\n"


@pytest.fixture
def bindings(monkeypatch):
    """Grows by one for each start of Node to bind."""
    started, exchange = [], _job.exchange
    monkeypatch.setattr(_job, "exchange", lambda *given: started.append(1) or exchange(*given))
    _job._settle_once.cache_clear()
    return started


def test_the_same_formulas_options_and_schema_bind_once(spark, tmp_path, bindings, monkeypatch):
    file = tmp_path / "formulas.ts"
    file.write_text(IMPORT + "export const price = udf((price: number, rate = 2) => price * rate);")
    frame = spark.sql("SELECT 10 AS price")
    step = autoudf.derive(file)
    assert frame.transform(step).transform(step).transform(autoudf.derive(file)).first() == (80,)
    # The first result is a double, where the input was an integer.
    assert len(bindings) == 2

    assert spark.sql("SELECT 10 AS price, 3 AS rate").transform(step).first() == (30, 3)
    assert frame.transform(autoudf.derive(file, args={"rate": 4})).first() == (40,)
    file.write_text(file.read_text().replace("= 2", "= 5"))
    assert frame.transform(autoudf.derive(file)).first() == (50,)
    assert len(bindings) == 5

    monkeypatch.setenv("TZ", "Europe/Paris")
    assert frame.transform(step).first() == (20,)
    assert len(bindings) == 6


def test_a_remembered_binding_warns_again(spark, tmp_path, bindings):
    file = tmp_path / "formulas.ts"
    file.write_text(IMPORT + "export const net = udf((price: number, shipping = 0) => price + shipping);")
    step = autoudf.derive(file)
    for _ in range(2):
        with pytest.warns(autoudf.AutoUdfWarning, match="shiping"):
            spark.sql("SELECT 1 AS price, 2 AS shiping").transform(step)
    assert len(bindings) == 1


def test_a_file_that_reads_another_is_loaded_for_each_binding(spark, tmp_path):
    file, rate = tmp_path / "formulas.ts", tmp_path / "rate.txt"
    file.write_text(
        IMPORT + "import { readFileSync } from 'node:fs';\n"
        f"const rate = Number(readFileSync({str(rate)!r}, 'utf8'));\n"
        "export const net = udf((price: number, rate: number) => price * rate).with({ rate });"
    )
    step, frame = autoudf.derive(file), spark.sql("SELECT 10 AS price")
    for value in (2, 3):
        rate.write_text(str(value))
        assert frame.transform(step).first() == (10, 10 * value)
    assert step.explain(frame) == {"net": "expression"}


def test_constants_of_the_module_are_read_for_each_binding(spark, tmp_path, monkeypatch):
    file, law = tmp_path / "formulas.ts", tmp_path / "law.json"
    file.write_text(
        IMPORT + "import { readFileSync } from 'node:fs';\n"
        f"const law = JSON.parse(readFileSync({str(law)!r}, 'utf8'));\n"
        "export const net = udf((price: number): number => price * law.rate);"
    )
    other = tmp_path / "other.ts"
    other.write_text(
        IMPORT + "const fee = Number(process.env.FEE);\nexport const gross = udf((net: number) => net + fee);"
    )
    net, gross, frame = autoudf.derive(file), autoudf.derive(other), spark.sql("SELECT 10 AS price")
    for value in (2, 3):
        law.write_text(f'{{"rate": {value}}}')
        monkeypatch.setenv("FEE", str(value))
        assert frame.transform(net).transform(gross).first() == (10, 10 * value, 11 * value)
    assert net.explain(frame) | gross.explain(frame.transform(net)) == dict.fromkeys(
        ["net", "gross"], "expression"
    )
