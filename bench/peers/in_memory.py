"""One peer whose result is in memory. Arguments: its name, and a Parquet file.

For the line `run` it does the work once and prints the milliseconds. For `summaries` it prints the count and
the sum of each column of the last result.
"""

import json
import sys
import time
from collections.abc import Callable
from decimal import Decimal

import polars as pl
from lineitem import DAYS_LATE, SIX_COLUMNS, four_formulas

Work = Callable[[], object]
"""Gives anything that makes a DataFrame."""
Peer = Callable[[str], Work]
"""Given the file, does what is not timed."""
col = pl.col


def query(plan: Callable[[pl.LazyFrame], pl.LazyFrame]) -> Peer:
    return lambda path: plan(pl.read_parquet(path).lazy()).collect


def expressions(**results: pl.Expr) -> Peer:
    return query(lambda lazy: lazy.select(**results))


def chain(lazy: pl.LazyFrame) -> pl.LazyFrame:
    return (
        lazy.with_columns(gross=col("price") * col("quantity"))
        .with_columns(discount=col("gross") * pl.when(col("gross") > 500).then(0.1).otherwise(0.02))
        .with_columns(net=col("gross") - col("discount") + col("shipping"))
        .select(total=col("net") + col("net") * 0.2)
    )


def compiled(output: str, formula: Callable[[float, float, float], float]) -> Peer:
    def prepare(path: str) -> Work:
        import numba

        function = numba.vectorize(["float64(float64, float64, float64)"])(formula)
        table = pl.read_parquet(path)
        columns = [table[name].to_numpy() for name in ("price", "quantity", "shipping")]
        return lambda: {output: function(*columns)}

    return prepare


def shares(path: str) -> Work:
    frame = pl.read_parquet(path).to_pandas()
    return lambda: {"share": frame.groupby("customer").price.transform(lambda price: price / price.sum())}


def read_with_pyarrow(path: str) -> Work:
    import pyarrow.parquet

    return lambda: pyarrow.parquet.read_table(path)


def tax_calculator(_: str) -> Work:
    """It loads the same records itself. Its income tax is not one pass's, since it chooses who itemizes."""
    import taxcalc

    calculator = taxcalc.Calculator(policy=taxcalc.Policy(), records=taxcalc.Records.cps_constructor())
    calculator.advance_to_year(2026)

    def work() -> object:
        calculator.calc_all(zero_out_calc_vars=True)
        return {"payrollTax": calculator.array("ptax_was"), "eitc": calculator.array("eitc")}

    return work


def exact(name: str) -> pl.Expr:
    """Polars keeps the larger scale of two factors, so each gets all six places that the product needs."""
    return col(name).cast(pl.Decimal(38, 6))


RATE = col("shipping") / 1200 + 0.001

PEERS: dict[str, Peer] = {
    "tax": tax_calculator,
    "read": lambda path: lambda: pl.read_parquet(path),
    "read, pyarrow": read_with_pyarrow,
    "read six columns": lambda path: lambda: pl.read_parquet(path, columns=SIX_COLUMNS),
    "four-formulas": query(lambda lazy: four_formulas(lazy).select("discPrice", "charge", "daysLate", "fee")),
    "days-late": expressions(daysLate=DAYS_LATE),
    "exact-charge": expressions(
        exactCharge=exact("l_extendedprice") * (1 - col("l_discount")) * (1 + col("l_tax"))
    ),
    # Polars rounds the quotient to the two places of its operands. No quotient by 1.21 ends in half a cent.
    "exact-division": expressions(beforeVat=col("price") / Decimal("1.21")),
    "text-result": expressions(
        orderSize=pl.when(col("l_quantity") > 25).then(pl.lit("bulk")).otherwise(pl.lit("small"))
    ),
    "year-month": expressions(year=col("l_shipdate").dt.year(), month=col("l_shipdate").dt.month()),
    "first-word": expressions(firstWord=col("l_comment").str.split(" ").list.first()),
    "revenue": expressions(revenue=col("price") * col("quantity") + col("shipping")),
    "revenue, Numba": compiled("revenue", lambda price, quantity, shipping: price * quantity + shipping),
    "chain": query(chain),
    "payment": expressions(payment=col("price") * RATE / (1 - (1 + RATE) ** (-12 * col("quantity")))),
    "payment, Numba": compiled(
        "payment",
        lambda price, years, percent: (
            price * (percent / 1200 + 0.001) / (1 - (1 + (percent / 1200 + 0.001)) ** (-12 * years))
        ),
    ),
    "shares": shares,
}


def summary(cells: pl.Series) -> list[float]:
    """As `summary` in harness/sales.js."""
    if cells.dtype == pl.String:
        cells = cells.str.len_bytes()
    elif cells.dtype == pl.Date:
        cells = cells.dt.epoch("ms")
    return [cells.count(), cells.cast(pl.Float64).sum()]


name, path = sys.argv[1:]
work = PEERS[name](path)
print("ready", flush=True)
result = None
for request in sys.stdin:
    if request == "run\n":
        result = None
        start = time.perf_counter()
        result = work()
        answer: object = (time.perf_counter() - start) * 1000
    else:
        answer = {cells.name: summary(cells) for cells in pl.DataFrame(result)}
    print(json.dumps(answer), flush=True)
