"""Adds the compiled catalog and the `spline` program to the wheel. tools/wheel makes them.

docs/python-package.md lists the environment variables that steer it.
"""

from __future__ import annotations

import importlib.util
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CatalogHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="rules_spline-")
        if version == "editable":
            # Python then imports the package from the checkout, which looks for the catalog beside itself.
            folder = Path(self.root, "python", "rules_spline", "catalog")
            shutil.rmtree(folder, ignore_errors=True)
        else:
            folder = Path(self._scratch.name, "catalog")
            build_data["force_include"][str(folder)] = "rules_spline/catalog"
        if "RULES_SPLINE_BUILT" in os.environ:
            shutil.copytree(os.environ["RULES_SPLINE_BUILT"], folder)
        else:
            self._build(folder)
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + (folder / "platform").read_text()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _build(self, folder: Path) -> None:
        if not shutil.which("go"):
            raise RuntimeError("building rules-spline from its source needs Go on the PATH: see https://go.dev/doc/install")
        ziglang = importlib.util.find_spec("ziglang")
        if not ziglang or not ziglang.origin:
            # Another compiler would link against this machine's C library, and the wheel's tag would then be untrue.
            raise RuntimeError("building rules-spline needs the package ziglang, at the version that pyproject.toml names")
        flags = [f"--out={folder}", "--machine=" + os.environ.get("RULES_SPLINE_MACHINE", ""), "--only=" + os.environ.get("RULES_SPLINE_ONLY", "")]
        # The cache is keyed by the tool's bytes, which must not depend on the folder that pip builds in.
        subprocess.run(
            ["go", "run", "-trimpath", "-buildvcs=false", "./tools/wheel", "catalog", *flags],
            cwd=self.root,
            env={**os.environ, "CGO_ENABLED": "0", "SPLINE_ZIG": str(Path(ziglang.origin).with_name("zig"))},
            check=True,
        )
