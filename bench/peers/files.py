"""The four formulas from one file to another, as a whole process. Arguments: peer, input, output."""

import sys

# The one that autoudf writes. Polars would choose zstd, which is slower and gives a smaller file.
CODEC = "snappy"

QUERY = """
SELECT *,
  l_extendedprice::DOUBLE * (1 - l_discount::DOUBLE) AS discPrice,
  discPrice * (1 + l_tax::DOUBLE) AS charge,
  greatest(0, l_receiptdate - l_commitdate)::DOUBLE AS daysLate,
  CASE WHEN l_shipmode IN ('AIR', 'REG AIR') THEN 0.02 ELSE 0.005 END * charge AS fee
FROM source
"""


def with_polars(source: str, target: str) -> None:
    import polars as pl
    from lineitem import four_formulas

    table = pl.scan_csv(source, try_parse_dates=True) if source.endswith(".csv") else pl.scan_parquet(source)
    if target.endswith(".csv"):
        four_formulas(table).sink_csv(target)
    else:
        four_formulas(table).sink_parquet(target, compression=CODEC)


def with_duckdb(source: str, target: str) -> None:
    import duckdb

    result = (duckdb.read_csv if source.endswith(".csv") else duckdb.read_parquet)(source).query(
        "source", QUERY
    )
    if target.endswith(".csv"):
        result.write_csv(target)
    else:
        result.write_parquet(target, compression=CODEC)


{"Polars": with_polars, "DuckDB": with_duckdb}[sys.argv[1]](*sys.argv[2:])
with open("/proc/self/status") as status, open(3, "w") as report:
    report.write(next(str(int(line.split()[1]) * 1024 / 1e6) for line in status if line.startswith("VmHWM")))
