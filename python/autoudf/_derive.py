"""Formulas as a step of a PySpark job."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ._bundle import Bundle, bundle_of
from ._constants import encode_arguments
from ._errors import AutoUdfWarning, BindError, usage_error
from ._node import Json

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

    from ._tally import Tally


class Derivation:
    """A function from a DataFrame to that DataFrame with a column per formula. ``derive`` makes one.

    Example::

        step = autoudf.derive("formulas.ts", on_error="null")
        df.transform(step).write.parquet("out")
        print(step.failed_rows)
    """

    def __init__(self, bundle: Bundle, job: Json) -> None:
        self._bundle = bundle
        self._job = job
        self._tally: Tally | None = None

    def __call__(self, frame: DataFrame) -> DataFrame:
        """Binds the formulas to the columns, or raises ``BindError``. No row runs until an action."""
        # These need PySpark and pyarrow, whose absence the command reports in its own words.
        from ._job import settle_schema
        from ._tally import Tally

        settled = settle_schema(self._bundle, self._job, frame.schema)
        options = self._job["options"]
        clashes = _clashes(frame, settled.result.names)
        if clashes and options["strict"] == "all":
            raise BindError("DUPLICATE_COLUMN", "\n".join(clashes))
        for message in [each["message"] for each in settled.warnings] + clashes:
            warnings.warn(message, AutoUdfWarning, stacklevel=2)
        is_remote = type(frame).__module__.startswith("pyspark.sql.connect")
        if is_remote and settled.needs_node and options.get("onError") == "null":
            raise usage_error(
                'on_error="null" counts failed rows in an accumulator, which Spark Connect lacks. '
                'Pass error_column="error" in its place, and count the rows where that is not null.'
            )
        reports = settled.needs_node and not is_remote
        self._tally = Tally(frame.sparkSession.sparkContext, announces=True) if reports else None
        return settled.apply(frame, self._tally)

    def explain(self, frame: DataFrame) -> dict[str, str]:
        """Binds without running, and says of each output whether Spark computes it, or why Node must.

        Example::

            assert step.explain(df) == {"revenue": "expression"}
        """
        from ._job import settle_schema

        return settle_schema(self._bundle, self._job, frame.schema).ways

    @property
    def failed_rows(self) -> dict[str, int]:
        """Under ``on_error="null"``: how many rows of each formula failed in the last action.

        It tells of the DataFrame that this was last applied to. Retried tasks count once.

        Example::

            assert step.failed_rows == {"profit": 3}
        """
        return {rows["formula"]: rows["count"] for rows in self._tally.failed()} if self._tally else {}


def derive(
    formulas: str | os.PathLike[str],
    *,
    args: Mapping[str, object] | None = None,
    cols: Mapping[str, str | Sequence[str]] | None = None,
    only: Sequence[str] | None = None,
    supplied: bool | Sequence[str] = False,
    strict: bool | Literal["all"] = False,
    on_error: Literal["throw", "null"] | None = None,
    error_column: str | None = None,
) -> Derivation:
    """Compiles a formulas file into a step for ``DataFrame.transform``.

    :param formulas: A TypeScript or JavaScript file on the driver. Its exported UDFs and classes run.
    :param args: Constants, by parameter name.
    :param cols: The column that fills a parameter, or a list of columns for a list parameter.
    :param only: The outputs to keep. Formulas that they do not need are neither bound nor run.
    :param supplied: The formulas whose values a column or an argument of the same name gives, where there
        is one. ``True`` is for every formula that does not read a column of its own name.
    :param strict: Makes a near-miss name an error, where it is otherwise a warning. With ``"all"``,
        every warning is an error.
    :param on_error: With ``"null"``, a row that fails gives null, and ``failed_rows`` counts such rows.
        By default it ends the job, unless there is an error column.
    :param error_column: The name of a new column that says why a row failed. Such a row gives null.

    Example::

        df.transform(autoudf.derive("formulas.ts", cols={"costs": ["packaging", "labour"]}))
    """
    kept = None if only is None else list(only)
    if isinstance(only, str) or not all(isinstance(name, str) for name in kept or []):
        raise usage_error('only must be a list of output names, such as ["profit"].')
    given = supplied if isinstance(supplied, bool) else list(supplied)
    if isinstance(supplied, str) or not (isinstance(given, bool) or all(isinstance(n, str) for n in given)):
        raise usage_error('supplied must be True, or a list of the names of formulas, such as ["age"].')
    if on_error not in ("throw", "null", None):
        raise usage_error(f'on_error must be "throw" or "null", not {on_error!r}.')
    if not isinstance(strict, bool) and strict != "all":
        raise usage_error(f'strict must be True, False or "all", not {strict!r}.')
    if error_column is not None and (not isinstance(error_column, str) or not error_column):
        raise usage_error(f"error_column must be a column's name, not {error_column!r}.")
    options = {
        "strict": strict,
        "onError": on_error,
        "errorColumn": error_column,
        "only": kept,
        "supplied": given or None,
    }
    path = Path(formulas).absolute()
    job = {
        "file": path.name,
        "args": encode_arguments({} if args is None else args, {} if cols is None else cols),
        "options": {key: value for key, value in options.items() if value is not None},
        "advice": "python",
    }
    return Derivation(bundle_of(path), job)


def _clashes(frame: DataFrame, names: list[str]) -> list[str]:
    if str(frame.sparkSession.conf.get("spark.sql.caseSensitive")).lower() == "true":
        return []
    counts = Counter(name.lower() for name in names)
    return [
        f'The new column "{name}" differs from another only in case, so Spark can neither select it by name '
        "nor write it. Set spark.sql.caseSensitive to true, or rename one of them."
        for name in names[len(frame.columns) :]
        if counts[name.lower()] > 1
    ]
