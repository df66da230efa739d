"""`autoudf run --spark` as a user starts it. The manual's page runs it too."""

import os
import re
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
from harness import COMMAND, FIXTURES, ROOT, SETTINGS, descendants, processes, stalled_pid, wait_for

CONF = [word for key, value in SETTINGS.items() for word in ("--conf", f"{key}={value}")]


def command(tmp_path, *flags):
    pq.write_table(pa.table({"id": [6, 7, 8]}), tmp_path / "in.parquet")
    places = [FIXTURES / "faults.ts", tmp_path / "in.parquet", "-o", tmp_path / "out.csv"]
    return [*COMMAND, "run", *map(str, places), "--spark", "local[1]", *CONF, *flags]


def test_a_failed_job_says_why_without_a_stack_and_keeps_the_old_output(tmp_path):
    (tmp_path / "out.csv").write_text("old")
    done = subprocess.run(command(tmp_path, "--only", "picky"), capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert re.search(r"RangeError: no sevens\n  called with id = 7\n.*\nIn Spark partition 0", done.stderr)
    assert "Traceback" not in done.stderr and "\tat " not in done.stderr
    assert (tmp_path / "out.csv").read_text() == "old"


def test_warnings_reach_the_user_once(tmp_path):
    flags = command(tmp_path, "--only", "picky,noisy", "--on-error", "null")
    done = subprocess.run(flags, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert done.stderr.count("autoudf: warning: picky failed on 1 row, which is null") == 1
    [part] = (tmp_path / "out.csv").glob("part-*.csv")
    assert part.read_text() == "id,picky,noisy\n6,12,7\n7,,8\n8,16,9\n"


def test_a_module_of_arguments_brings_its_udfs_and_a_flag_wins(tmp_path):
    module = tmp_path / "args.ts"
    module.write_text(
        "import { udf } from 'autoudf';\n"
        "export default { id: udf((id: number, step: bigint) => id + Number(step)), STEP: 1n };"
    )
    flags = command(tmp_path, "--only", "picky", "--args", str(module), "--arg", "step=10")
    done = subprocess.run(flags, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    [part] = (tmp_path / "out.csv").glob("part-*.csv")
    assert part.read_text() == "id,picky\n6,32\n7,34\n8,36\n"


def test_killing_the_command_leaves_no_process_and_no_output(tmp_path):
    file = tmp_path / "$(p) 'id'"
    flags = command(tmp_path, "--only", "stalls", "--arg", "at=7", "--arg", f"file={file}")
    with subprocess.Popen(flags, stderr=subprocess.DEVNULL) as running:
        try:
            node = stalled_pid(file)
            started = descendants(running.pid)
        finally:
            running.kill()
    assert node in started
    wait_for(lambda: not started.keys() & processes().keys())
    assert {path.name for path in tmp_path.iterdir()} == {file.name, "in.parquet"}


def test_what_to_install(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    for lacking, advice in [
        ({"JAVA_HOME": str(tmp_path)}, "Install Java 17"),
        ({"PYTHONPATH": f"{sys.prefix}/client"}, "in place of pyspark-client"),
        ({"PYSPARK_PYTHON": str(tmp_path / "bare/bin/python")}, 'pip install "pyspark[sql]"'),
    ]:
        done = subprocess.run(
            command(tmp_path), capture_output=True, text=True, env={**os.environ, **lacking}
        )
        assert done.returncode == 1
        assert advice in done.stderr and "Traceback" not in done.stderr


def test_a_list_with_what_ifs_takes_its_arguments_from_a_file(tmp_path):
    sample = ROOT / "samples/tax"
    places = [sample / "model.ts", sample / "filers.csv", "--args", sample / "law-2025.json"]
    flags = ["--only", "tax,itemizes", "-o", tmp_path / "out.parquet", "--spark", "local[1]", *CONF]
    done = subprocess.run([*COMMAND, "run", *map(str, places + flags)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    result = pq.read_table(tmp_path / "out.parquet").sort_by("id")
    # The second filer deducts 9,000 - 4,600 + 15,000, and pays 4,000 + 30% of 32,600.
    assert result["tax"].to_pylist() == [1800, 13780, 1600, 23200]
    assert result["itemizes"].to_pylist() == [False, True, False, True]
