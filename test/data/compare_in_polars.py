"""Reads each pair of files on standard input with Polars, and prints what differs between the two."""

import json
import sys

import polars as pl

READERS = {
    "csv": pl.read_csv,
    "gz": pl.read_csv,
    "tsv": lambda path: pl.read_csv(path, separator="\t"),
    "json": pl.read_json,
    "jsonl": pl.read_ndjson,
    "arrow": pl.read_ipc,
    "arrow_file": pl.read_ipc,
    "arrows": pl.read_ipc_stream,
    "parquet": pl.read_parquet,
}


def differences(*paths):
    source, copy = (READERS[path.rsplit(".", 1)[1]](path) for path in paths)
    if source.columns != copy.columns:
        return [f"the columns are {copy.columns}"]
    return [name for name in source.columns if not source[name].equals(copy[name])]


print(json.dumps([differences(*pair) for pair in json.load(sys.stdin)]))
