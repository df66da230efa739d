"""The Spark driver of ``autoudf run --spark``. src/spark/launch.ts starts it."""

from __future__ import annotations

import importlib.util
import json
import os
import re
import shutil
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._bundle import bundle_of
from ._errors import AutoUdfError
from ._node import Json

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_EVENTS = 3

#: What it takes to give the values of a local run. --conf overrides them.
SETTINGS = {
    "spark.app.name": "autoudf",
    "spark.sql.caseSensitive": "true",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
    "spark.ui.showConsoleProgress": str(sys.stderr.isatty()).lower(),
}

#: These say why a job waits. The others would print a stack trace for every retry of a user's mistake.
_LOGGERS = ["org.apache.spark.scheduler.TaskSchedulerImpl"]


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    os.set_inheritable(_EVENTS, False)
    with open(_EVENTS, "w", buffering=1) as events:

        def tell(event: Json) -> None:
            print(json.dumps(event), file=events)

        try:
            _check_installed()
            _run(request, tell)
        except Exception as error:
            failure = failure_of(error)
            tell({"error": {"code": failure.code, "message": failure.message}})


def _check_installed() -> None:
    missing = [name for name in ("pyspark", "pyarrow", "pandas") if not importlib.util.find_spec(name)]
    if not missing and not hasattr(importlib.import_module("pyspark"), "SparkContext"):
        missing = ["the whole of pyspark in place of pyspark-client"]
    if missing:
        raise AutoUdfError(
            "SPARK_MISSING",
            f"--spark needs {', '.join(missing)}, which {sys.executable} lacks.\n"
            'Run: pip install "pyspark[sql]"\n'
            "To use another Python, name it in the environment variable PYSPARK_PYTHON.",
        )
    home = os.environ.get("JAVA_HOME")
    if not shutil.which(os.path.join(home, "bin", "java") if home else "java"):
        where = f"in JAVA_HOME ({home})" if home else "on the PATH"
        raise AutoUdfError(
            "JAVA_MISSING",
            f"--spark needs Java, and there is none {where}. Install Java 17 or 21, such as the package "
            "openjdk-17-jre-headless, or set JAVA_HOME to where it is.",
        )


def _run(request: Json, tell: Callable[[Json], None]) -> None:
    from ._files import run_files

    bundle = bundle_of(Path(request["formulas"]), request.get("argsModule"))
    stopped = threading.Event()
    spark = _start(request["master"], request["conf"])
    try:
        # Ctrl-C ends the command, which closes our input: one way to stop, which leaves nothing behind.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=_cancel_when_abandoned, args=(spark, stopped), daemon=True).start()
        run_files(spark, bundle, request, tell)
    finally:
        stopped.set()
        spark.stop()


def _start(master: str, conf: dict[str, str]) -> SparkSession:
    from pyspark.sql import SparkSession

    builder = SparkSession.Builder().master(master)
    for key, value in {**SETTINGS, **conf}.items():
        builder = builder.config(key, value)
    spark = builder.getOrCreate()
    if "spark.log.level" not in conf:
        spark.sparkContext.setLogLevel("OFF")
        jvm: Any = spark._jvm
        log4j = jvm.org.apache.logging.log4j
        for name in _LOGGERS:
            log4j.core.config.Configurator.setLevel(name, log4j.Level.WARN)
    return spark


def _cancel_when_abandoned(spark: SparkSession, stopped: threading.Event) -> None:
    while os.read(0, 1):
        pass
    # The job may be yet to start.
    while not stopped.wait(0.2):
        spark.sparkContext.cancelAllJobs()


def failure_of(error: Exception) -> AutoUdfError:
    if isinstance(error, AutoUdfError):
        return error
    from ._task import PLACE

    report = str(error)
    # The second ending is that of src/engine/translate/spark-expressions.ts.
    ending = rf"^(?:{PLACE} \d+[^\n]*|In a Spark expression\.)"
    ours = re.search(rf"AutoUdfError: \[(\w+)\] (.*?{ending})", report, re.DOTALL | re.MULTILINE)
    if ours:
        return AutoUdfError(ours[1], ours[2])
    # Without the frames of Java's stack, a report of Spark's is a few lines.
    lines = [line for line in report.splitlines() if line.strip() and not re.match(r"\s+(at |\.\.\. )", line)]
    said = "\n".join(list(dict.fromkeys(lines))[:30])
    return AutoUdfError(
        "SPARK_FAILED", f"Spark failed: {said}\nFor its log, add --conf spark.log.level=WARN."
    )
