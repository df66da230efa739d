#!/usr/bin/env bash
# Lints and type-checks the Python, then tests on real Spark. Needs Java 17 or later. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/../.."
source test/spark/environment.sh

ruff check --config python/pyproject.toml .
ruff format --check --config python/pyproject.toml .
(cd python && mypy)
pytest -c test/spark/pytest.ini "${@:-test/spark}"
