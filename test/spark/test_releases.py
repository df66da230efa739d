"""PySpark 3.5, and the package pyspark-client on Spark Connect."""

import json
import os
import subprocess
import sys

from harness import ROOT

ROWS = [[0.25, "AIR!", "425.99", False], [0.125, None, "425.99", True]]


def report_of(release, *arguments):
    path = os.pathsep.join([f"{sys.prefix}/{release}", str(ROOT / "python")])
    command = [sys.executable, ROOT / "test/spark/other_release.py", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, "PYTHONPATH": path})
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_pyspark_3_5(random_cases, tmp_path):
    (tmp_path / "cases.json").write_text(json.dumps(random_cases))
    report = report_of("3.5", "local[1]", tmp_path / "cases.json")
    assert report == {"release": ["3.5", True], "rows": ROWS, "counted": {"shout": 1}}


def test_the_client_alone_on_spark_connect(spark, connect_port):
    report = report_of("client", f"sc://127.0.0.1:{connect_port}")
    assert (report["release"], report["rows"]) == (["4.3", False], ROWS)
    assert "error_column" in report["counted"]
