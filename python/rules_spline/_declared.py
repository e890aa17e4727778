"""Splines that the user declares, which the `spline` program compiles."""

from __future__ import annotations

import hashlib
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from ._program import program


class Spline:
    """A spline with the attributes of the `spline` macro."""

    def __init__(self, **attributes: Any) -> None:
        self._attributes = attributes

    def _compile(self) -> tuple[str, Path]:
        """Returns the library's name and folder."""
        arguments = "".join(f", {key} = {json.dumps(value)}" for key, value in sorted(self._attributes.items()))
        name = "declared_" + hashlib.sha256(arguments.encode()).hexdigest()[:12]
        folder = Path(tempfile.mkdtemp())
        (folder / "BUILD.bazel").write_text(f'spline(name = "{name}"{arguments})\n')
        done = subprocess.run([program(), "build", f"{folder}:{name}", "--target=cpu", "-o", folder / "out"], capture_output=True, text=True, check=False)
        if done.returncode:
            raise ValueError(done.stderr.strip())
        return name, folder / "out"
