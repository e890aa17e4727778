"""Splines that the user declares, which the `spline` program compiles."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

import _rules_spline_program as program

_Vectors: TypeAlias = "Sequence[Sequence[int]] | np.ndarray[Any, Any]"
_File: TypeAlias = "str | os.PathLike[str]"


class Spline:
    """A spline of your own, which serves wherever a spline's name does.

    The arguments are the attributes of the `spline` macro, which docs/declaring.md explains. Give the lattice, and one
    of `directions`, `voronoi`, `pieces` and `tensor`. The last two are paths of piece files.

    Making one analyses and compiles it, which needs the extra `rules-spline[compile]` or LLVM. The library is kept in
    the `spline` program's cache, so that later runs need neither the time nor the compiler. A pickle holds the
    declaration and the text of its piece files, and finds or compiles the library again where it is used.

    Raises:
        ValueError: The declaration is refused. The message says why.
        RuntimeError: There is no compiler, or the cache cannot be written.
    """

    def __init__(
        self,
        *,
        lattice: str | _Vectors,
        directions: _Vectors | None = None,
        voronoi: int | None = None,
        voronoi_lattice: str | _Vectors | None = None,
        pieces: _File | None = None,
        tensor: _File | Sequence[_File] | None = None,
        moms: str | Fraction | None = None,
        metric: _Vectors | None = None,
        sublattice: _Vectors | None = None,
        lanes: int | None = None,
        group: int | None = None,
        classes: str | None = None,
        loads: str | None = None,
    ) -> None:
        self._files: dict[str, bytes] = {}
        given = {
            "lattice": lattice,
            "directions": directions,
            "voronoi": voronoi,
            "voronoi_lattice": voronoi_lattice,
            "pieces": self._take_files("pieces", pieces),
            "tensor": self._take_files("tensor", tensor),
            "moms": str(moms) if isinstance(moms, Fraction) else moms,
            "metric": metric,
            "sublattice": sublattice,
            "lanes": lanes,
            "group": group,
            "classes": classes,
            "loads": loads,
        }
        self._arguments = ", ".join(f"{key}={_literal(key, value)}" for key, value in given.items() if value is not None)
        self._compile()

    def __repr__(self) -> str:
        return f"Spline({self._arguments})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spline) and self._arguments == other._arguments

    def __hash__(self) -> int:
        return hash(self._arguments)

    def _take_files(self, key: str, paths: _File | Sequence[_File] | None) -> Any:
        """Reads piece files, and returns names for them that follow from their text."""
        if paths is None:
            return None
        if isinstance(paths, (list, tuple)):
            return [self._take_files(key, path) for path in paths]
        if not isinstance(paths, (str, os.PathLike)):
            raise TypeError(f"{key} must be the path of a piece file, not {type(paths).__name__}")
        try:
            text = Path(paths).read_bytes()
        except OSError as error:
            raise ValueError(f"{key}: cannot read {os.fspath(paths)!r}: {error.strerror}") from error
        name = hashlib.sha256(text).hexdigest()[:32] + ".json"
        self._files[name] = text
        return name

    def _compile(self) -> tuple[str, Path]:
        """Returns the name of the library, and the folder that holds it and its summary."""
        name = "declared_" + hashlib.sha256(self._arguments.encode()).hexdigest()[:16]
        with tempfile.TemporaryDirectory(prefix="rules_spline-") as folder:
            build_file = Path(folder, "BUILD.bazel")
            build_file.write_text(f'spline(name="{name}", {self._arguments})\n', encoding="utf-8")
            for file, text in self._files.items():
                Path(folder, file).write_bytes(text)
            command = [program.path(), "cache", "--quiet", f"{build_file}:{name}"]
            done = subprocess.run(command, env=program.environment(), stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if done.returncode == 0:
            return name, Path(os.fsdecode(done.stdout).rstrip("\r\n")).parent
        reason = done.stderr.decode(errors="replace").strip().removeprefix("spline: ")
        for ours in (f"{build_file}:1: ", f'spline "{name}": ', f"{name}: "):
            reason = reason.removeprefix(ours)
        if "pip install ziglang" in reason:
            raise RuntimeError(f"compiling {self!r} needs a compiler: pip install 'rules-spline[compile]'")
        if done.returncode != 1 or "SPLINE_CACHE" in reason or "SPLINE_ZIG" in reason:
            raise RuntimeError(f"cannot compile {self!r}: {reason or f'the program ended with the status {done.returncode}'}")
        raise ValueError(reason)


def _literal(key: str, value: object) -> str:
    """Writes a value as Starlark."""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, (int, np.integer)) and not isinstance(value, bool):
        return str(int(value))
    if isinstance(value, np.ndarray):
        return _literal(key, value.tolist())
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(_literal(key, item) for item in value) + "]"
    hint = ' Give a Fraction, or a string such as "1/42".' if key == "moms" else ""
    raise TypeError(f"{key} cannot hold {value!r}: a declaration is exact, and is made of integers, lists and strings.{hint}")
