"""Runs docs/spark.md top to bottom, and the sample, in a fresh folder that has the package."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from harness import ROOT, SETTINGS

FENCE = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    for name in ("node_modules", "bin", "conf"):
        (tmp_path / name).mkdir()
    (tmp_path / "node_modules/autoudf").symlink_to(ROOT)
    (tmp_path / "bin/autoudf").write_text(
        '#!/bin/sh\nexec node node_modules/autoudf/dist/src/cli/main.js "$@"\n'
    )
    (tmp_path / "bin/autoudf").chmod(0o755)
    (tmp_path / "conf/spark-defaults.conf").write_text("".join(f"{k} {v}\n" for k, v in SETTINGS.items()))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("SPARK_CONF_DIR", str(tmp_path / "conf"))
    return tmp_path


def output_of(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.rstrip()


def test_the_page(folder):
    outputs, expected = [], []
    for language, attributes, body in FENCE.findall((ROOT / "docs/spark.md").read_text()):
        assert 'suite="spark"' in attributes
        if title := re.search(r'title="(.*?)"', attributes):
            (folder / title[1]).write_text(body)
        elif language == "sh":
            outputs.append(output_of(folder, "bash", "-e", "-c", body))
        else:
            expected.append(body.rstrip())
    assert outputs == expected != []


def test_the_sample_with_the_module_copied_out_of_the_package(folder):
    """As pip leaves it."""
    shutil.copytree(ROOT / "python/autoudf", folder / "site/packages/autoudf")
    path = f"PYTHONPATH={folder}/site/packages"
    table = output_of(folder, "env", path, sys.executable, "samples/spark/job.py")
    assert re.findall(r"(\w+)\| *([\d.]+)\|", table) == [("north", "99.0"), ("south", "45.0")]
