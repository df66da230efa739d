"""Finds the npm package, and has it bundle a formulas file."""

from __future__ import annotations

import json
import shutil
import subprocess
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ._errors import AutoUdfError
from ._node import PROTOCOL, node_command, node_missing

_SCRIPT = Path("dist", "src", "spark", "bundle.js")


@dataclass(frozen=True)
class Bundle:
    #: The formulas, all they import and the runtime, as one compressed module that needs only Node.
    code: bytes
    #: Whether it is proved to give the same formulas each time that it is loaded.
    deterministic: bool


def bundle_of(formulas: Path, args_module: str | None = None) -> Bundle:
    package = next((root for root in _candidates(formulas) if (root / _SCRIPT).is_file()), None)
    if package is None:
        raise AutoUdfError(
            "PACKAGE_MISSING",
            f"Cannot find the npm package autoudf. Install it in the folder of {formulas.name} or one above, "
            "or put its command on the PATH.",
        )
    command = [node_command(), str(package / _SCRIPT), str(formulas), *([args_module] if args_module else [])]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError as error:
        raise node_missing(error) from None
    if done.returncode != 0:
        said = done.stderr.decode(errors="replace").strip()
        raise AutoUdfError("NODE_DIED", f"Node, which must be 20.19 or later, failed to bundle:\n{said}")
    answer = json.loads(done.stdout)
    if answer["protocol"] != PROTOCOL:
        raise AutoUdfError(
            "VERSION_MISMATCH",
            f"This module is of another release than the npm package. Use the one in {package}/python.",
        )
    if "error" in answer:
        raise AutoUdfError("COMPILE_FAILED", answer["error"])
    return Bundle(zlib.compress(answer["code"].encode(), 1), answer["deterministic"])


def _candidates(formulas: Path) -> Iterator[Path]:
    yield Path(__file__).resolve().parent.parent.parent
    # pip copies this module out of the package.
    for folder in (*formulas.resolve().parents, Path.cwd(), *Path.cwd().parents):
        yield folder / "node_modules" / "autoudf"
    if command := shutil.which("autoudf"):
        yield from Path(command).resolve().parents
