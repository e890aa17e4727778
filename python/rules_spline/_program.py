"""Runs the `spline` program that the wheel holds."""

from __future__ import annotations

import os
import sys
from pathlib import Path


def program() -> Path:
    """Returns the program's path. RULES_SPLINE_PROGRAM names another, for work in a checkout."""
    packaged = Path(__file__).parent / "catalog" / ("spline.exe" if sys.platform == "win32" else "spline")
    return Path(os.environ.get("RULES_SPLINE_PROGRAM") or packaged).absolute()
