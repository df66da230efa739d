"""The driver's part: has the binder settle a job, then adds it to a DataFrame's plan."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql import DataFrame
from pyspark.sql import functions as f
from pyspark.sql.types import StringType, StructField, StructType

from ._errors import BindError
from ._node import SCHEMA, Frame, Json, exchange
from ._tally import Tally
from ._task import Task, schema_bytes
from ._types import arrow_type, carried_type, in_transit, spark_type

# Executors get our code with the task, and so need not install it.
cast(Any, cloudpickle).register_pickle_by_value(sys.modules[__name__.rpartition(".")[0]])


@dataclass(frozen=True)
class SettledJob:
    bundle: bytes
    #: See Job in src/spark/job.ts.
    job: Json
    #: The result's columns, as Node sees them.
    result: pa.Schema

    @property
    def warnings(self) -> list[Json]:
        return list(self.job["settled"]["warnings"])

    def apply(self, frame: DataFrame, tally: Tally | None) -> DataFrame:
        """With text to write, the result is one column of it."""
        given = [] if "read" in self.job else frame.schema.fields
        if "write" in self.job:
            made, fields = pa.schema([]), [StructField("value", StringType())]
        else:
            made, fields = self._columns(given)
        task = Task(self.bundle, self.job, [field.name for field in given], made, tally)
        # Arrow loses the number of rows of a batch with no columns.
        source = frame if frame.columns else frame.select(f.lit(0))
        sent = _recast(source, [in_transit(field) for field in source.schema.fields])
        function: Any = task.__call__
        received = sent.mapInArrow(function, _numbered([in_transit(field) for field in fields]))
        return _recast(received, fields).toDF(*(field.name for field in fields))

    def _columns(self, given: list[StructField]) -> tuple[pa.Schema, list[StructField]]:
        positions = range(len(self.result)) if "read" in self.job else self.job["settled"]["outputs"]
        made = [
            (field.name, carried_type(field.name, field.type)) for field in map(self.result.field, positions)
        ]
        fields = dict(enumerate(given))
        for position, (name, carried) in zip(positions, made, strict=True):
            fields[position] = StructField(name, spark_type(carried))
        return pa.schema(made), [fields[position] for position in range(len(fields))]


def _numbered(fields: list[StructField]) -> StructType:
    return StructType(
        [StructField(f"_{i}", each.dataType, each.nullable, each.metadata) for i, each in enumerate(fields)]
    )


def _recast(frame: DataFrame, fields: list[StructField]) -> DataFrame:
    """The columns in these fields' types, named by position."""
    schema = _numbered(fields)
    casts = {
        new.name: f.col(new.name).cast(new.dataType).alias(new.name, metadata=new.metadata)
        for old, new in zip(frame.schema.fields, schema.fields, strict=True)
        if old.dataType != new.dataType
    }
    return frame.toDF(*schema.names).select([casts.get(name, f.col(name)) for name in schema.names])


def settle(bundle: bytes, job: Json, frames: Iterable[Frame]) -> SettledJob:
    (_, result), (_, settled) = exchange(bundle, job, frames, {})
    return SettledJob(
        bundle, {**job, "settled": json.loads(settled)}, pa.ipc.read_schema(pa.py_buffer(result))
    )


def settle_schema(bundle: bytes, job: Json, schema: StructType) -> SettledJob:
    types = [arrow_type(field.dataType) for field in schema.fields]
    # A column of nulls fits any parameter, which leaves it to us to name the type that does not.
    seen = [pa.null() if each is None else each for each in types]
    settled = settle(bundle, job, [(SCHEMA, schema_bytes(zip(schema.names, seen, strict=True)))])
    for position in range(len(types)) if "write" in job else settled.job["settled"]["reads"]:
        if types[position] is None:
            field = schema.fields[position]
            raise BindError(
                "UNSUPPORTED_TYPE",
                f"The column {json.dumps(field.name)} is {field.dataType.simpleString()}, which can be "
                "neither read by a formula nor written as text. Cast it to a plain type first.",
            )
    return settled
