"""Runs a file of autoudf's TypeScript formulas on a PySpark DataFrame.

Example::

    df.transform(autoudf.derive("formulas.ts", args={"taxRate": 0.25}))
"""

from ._derive import Derivation, derive
from ._errors import AutoUdfError, AutoUdfWarning, BindError

__all__ = ["AutoUdfError", "AutoUdfWarning", "BindError", "Derivation", "derive"]
