"""The four formulas of bench/formulas/lineitem.ts, for Polars."""

import polars as pl


def number(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Float64)


SIX_COLUMNS = ["l_extendedprice", "l_discount", "l_tax", "l_commitdate", "l_receiptdate", "l_shipmode"]

DAYS_LATE = (pl.col("l_receiptdate") - pl.col("l_commitdate")).dt.total_days().clip(0).cast(pl.Float64)


def four_formulas(table: pl.LazyFrame) -> pl.LazyFrame:
    rate = pl.when(pl.col("l_shipmode").is_in(["AIR", "REG AIR"])).then(0.02).otherwise(0.005)
    return (
        table.with_columns(discPrice=number("l_extendedprice") * (1 - number("l_discount")))
        .with_columns(charge=pl.col("discPrice") * (1 + number("l_tax")), daysLate=DAYS_LATE)
        .with_columns(fee=rate * pl.col("charge"))
    )
