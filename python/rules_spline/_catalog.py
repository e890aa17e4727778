"""Finds the compiled library that a spline's name stands for.

A wheel keeps `names.json`, and each spline's library and `NAME.json`, in the folder `catalog` beside this file.
RULES_SPLINE_CATALOG names other folders to search instead, separated as in PATH. In a checkout, those are the folder of
the built splines, and one that holds what `go run ./tools/wheel names > FOLDER/names.json` writes.
"""

from __future__ import annotations

import difflib
import functools
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, cast

import numpy as np

from ._declared import Spline

__all__ = ["Compiled", "Lattice", "Spline", "Summary", "find", "is_family", "library_path", "summary"]

Lattice: TypeAlias = str | Sequence[Sequence[int]]
"""A lattice's name, or its generating vectors."""

_Vectors: TypeAlias = tuple[tuple[int, ...], ...]


class Summary(TypedDict):
    """The fields of `NAME.json` that the package reads. docs/analysis.md explains them."""

    dimension: int
    generators: list[list[int]]
    period: list[int]
    cosets: list[list[int]]
    sites: int
    degree: int
    order: int
    smoothness: int
    tensor_product: bool
    interpolates: bool
    symbol_bound: str
    quasi_filter: list[dict[str, Any]]


@dataclass(frozen=True)
class Compiled:
    """A spline's library. `name` starts the names of its functions."""

    name: str
    path: Path
    summary: Summary = field(compare=False, repr=False)


def find(spline: str | Spline, lattice: Lattice | None = None, dimension: int | None = None) -> Compiled:
    """Returns the library of a family, of a spline of the catalog, or of a declared one.

    A family picks its member on `lattice`, or else on the Cartesian lattice of `dimension` axes. Any other spline has
    a lattice of its own: `lattice`, if given, must be that one, and `dimension` is not used.
    """
    if not isinstance(spline, (str, Spline)):
        raise TypeError(f"spline must be a name or a rules_spline.Spline, not {type(spline).__name__}")
    return _find(spline, lattice if lattice is None or isinstance(lattice, str) else _vectors(lattice), dimension)


def library_path(spline: str | Spline, lattice: Lattice | None = None, dimension: int | None = None) -> Path:
    """Returns the path of the library that `find` gives."""
    return find(spline, lattice, dimension).path


def summary(spline: str | Spline, lattice: Lattice | None = None, dimension: int | None = None) -> Summary:
    """Returns the summary of the library that `find` gives."""
    return find(spline, lattice, dimension).summary


def is_family(spline: object) -> bool:
    """Whether a `spline` argument is a family's name."""
    return isinstance(spline, str) and spline.lower() in _families()


@functools.cache
def _find(spline: str | Spline, lattice: str | _Vectors | None, dimension: int | None) -> Compiled:
    if isinstance(spline, Spline):
        name, folder = spline._compile()
    else:
        name = _member(spline.lower(), lattice, dimension) if is_family(spline) else _catalog_name(spline)
        folder = _folder_with(_library_file(name))
    found = Compiled(name, folder / _library_file(name), cast(Summary, json.loads((folder / f"{name}.json").read_bytes())))
    own = _vectors(found.summary["generators"])
    if lattice is not None and not _same_sites(_generators(lattice), own):
        raise ValueError(f"the spline {spline!r} is on the lattice {_lattice_name(own)}, not on {_lattice_name(_generators(lattice))}")
    return found


def _library_file(name: str) -> str:
    return {"win32": "{}.dll", "darwin": "lib{}.dylib"}.get(sys.platform, "lib{}.so").format(name)


def _folder_with(file: str) -> Path:
    listed = os.environ.get("RULES_SPLINE_CATALOG")
    folders = [Path(folder).absolute() for folder in listed.split(os.pathsep)] if listed else [Path(__file__).parent / "catalog"]
    for folder in folders:
        if (folder / file).is_file():
            return folder
    raise FileNotFoundError(f"{file} is not in {' or '.join(map(str, folders))}, so this copy of rules_spline is not whole")


@functools.cache
def _names() -> dict[str, Any]:
    return dict(json.loads((_folder_with("names.json") / "names.json").read_bytes()))


@functools.cache
def _families() -> dict[str, dict[str, str]]:
    return {family["name"]: family["members"] for family in _names()["families"]}


def _catalog_name(spelling: str) -> str:
    if spelling.lower() in _names()["splines"]:
        return spelling.lower()
    near = difflib.get_close_matches(spelling.lower(), [*_families(), *_names()["splines"]], cutoff=0.8)
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    raise ValueError(f"unknown spline {spelling!r}.{hint} The families are {', '.join(_families())}, and `spline list` shows the catalog")


def _member(family: str, lattice: str | _Vectors | None, dimension: int | None) -> str:
    if lattice is None:
        if dimension is None:
            raise ValueError(f"the family {family!r} has a spline for each lattice, so it needs a lattice or a number of axes")
        if not 1 <= dimension <= 4:
            raise ValueError(f"a spline has one to four axes, but the data has {dimension}")
        lattice = _vectors(np.eye(dimension, dtype=int))
    name = _lattice_name(_generators(lattice))
    if name in _families()[family]:
        return _families()[family][name]
    choices = [other for other, members in _families().items() if name in members]
    if not choices:
        raise ValueError(f"the lattice {name} has no {family} spline, nor one of any other family; name a spline on it")
    raise ValueError(f"the lattice {name} has no {family} spline; its families are {', '.join(choices)}")


def _vectors(lattice: Any) -> _Vectors:
    try:
        matrix = np.array(lattice, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size or not np.all(np.abs(matrix) < 2**31) or np.any(matrix % 1):
        raise ValueError(f"a lattice is a name or a list of integer vectors, not {lattice!r}")
    if matrix.shape[0] != matrix.shape[1] or np.linalg.matrix_rank(matrix) < len(matrix):
        raise ValueError(f"a lattice needs one independent vector for each axis, which {lattice!r} does not have")
    return tuple(tuple(map(int, vector)) for vector in matrix)


def _generators(lattice: str | _Vectors) -> _Vectors:
    if not isinstance(lattice, str):
        return lattice
    if lattice not in _names()["lattices"]:
        raise ValueError(f"unknown lattice {lattice!r}: the known ones are {', '.join(_names()['lattices'])}")
    return _vectors(_names()["lattices"][lattice])


def _same_sites(a: _Vectors, b: _Vectors) -> bool:
    """Two lists of vectors generate one lattice if each is made of whole multiples of the other."""

    def within(part: _Vectors, whole: _Vectors) -> bool:
        multiples = np.rint(np.array(part) @ np.linalg.inv(whole)).astype(np.int64)
        return np.array_equal(multiples @ np.array(whole), part)

    return len(a) == len(b) and within(a, b) and within(b, a)


def _lattice_name(generators: _Vectors) -> str:
    named = (name for name in _names()["lattices"] if _same_sites(generators, _generators(name)))
    return str(next(named, [list(vector) for vector in generators]))
