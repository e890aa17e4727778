"""What `Interpolator`, `splat`, `fit` and `resize` share: a spline, its boundary rules, and where its grid lies."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi, _catalog
from ._abi import FLOAT64
from ._catalog import Lattice, Spline
from ._library import Array, DType, is_readable, load, precision_of, readable

_BOUNDARIES = (*_abi.RULES, "extrapolate")
# The rule that one of scipy.ndimage's modes is nearest to, as a hint in an error.
_RULE_OF_MODE = {"constant": "bounded", "grid-constant": "zero", "nearest": "clamp", "wrap": "periodic", "grid-wrap": "periodic"}
# With more points than this, it is quicker to go down each column than to broadcast along short rows.
_MANY_POINTS = 256


def numeric(value: ArrayLike, name: str, kinds: str = "biufc") -> Array:
    """An argument as an array, which must hold numbers of one of NumPy's `kinds`."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise TypeError(f"{name} is a masked array, whose mask would be ignored; pass {name}.filled(np.nan)")
    array = np.asarray(value)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must hold {'numbers' if 'c' in kinds else 'real numbers'}, not {array.dtype}")
    return array


def lengths(shape: int | Sequence[int]) -> tuple[int, ...]:
    """A `shape` argument as a tuple."""
    try:
        result = tuple(map(operator.index, np.atleast_1d(shape)))
    except TypeError:
        raise TypeError(f"shape must hold integers, not {shape!r}") from None
    if min(result, default=0) < 1:
        raise ValueError(f"shape must have at least one site along each axis, not {result}")
    return result


def floats_like(dtype: DType, precision: DType | None = None) -> DType:
    """The real or complex floating type that holds a type's values, in the given precision or else its own."""
    real = precision_of(dtype) if precision is None else precision
    return np.promote_types(real, np.complex64) if dtype.kind == "c" else real


def readable_parts(array: Array) -> Array:
    """`readable`, for an array that may be complex."""
    if array.dtype.kind != "c":
        return readable(array)
    return array if is_readable(array.real) else array.astype(floats_like(array.dtype))


def as_real(array: Array) -> Array:
    """A view in which each complex number of the last axis, which must be contiguous, is two real ones."""
    return array.view(array.real.dtype) if array.dtype.kind == "c" else array


class Space:
    """The checked arguments. It pickles by the spline's name, so it can move to another machine."""

    def __init__(
        self,
        spline: str | Spline,
        lattice: Lattice | None,
        dimension: int,
        boundary: str | Sequence[str],
        channel_axis: int | None,
        origin: ArrayLike = 0,
        spacing: ArrayLike = 1,
        directions: ArrayLike | None = None,
    ) -> None:
        """`dimension` is that of the data if it is Cartesian. Only a family's name needs it."""
        self._source = (spline, lattice, dimension)
        self.library = load(*self._source)
        s = self.dimension = self.library.dimension
        self.has_cosets = len(self.library.cosets) > 1
        self.boundary = self._check_boundary(boundary)
        self.rules = tuple("clamp" if name == "extrapolate" else name for name in self.boundary)
        self.apron = tuple(width if name == "extrapolate" else 0 for name, width in zip(self.boundary, self.library.apron, strict=True))

        self.rank = self.has_cosets + s + (channel_axis is not None)
        if channel_axis is not None and not isinstance(channel_axis, (int, np.integer)):
            raise TypeError(f"channel_axis must be an integer or None, not {channel_axis!r}")
        if channel_axis is not None and not -self.rank <= channel_axis < self.rank:
            raise ValueError(f"channel_axis is {channel_axis}, but the array has {self.rank} axes")
        self.channel_axis = channel_axis

        self._origin, self._spacing = _for_each_axis(origin, s, "origin"), _for_each_axis(spacing, s, "spacing")
        if not self._spacing.all():
            raise ValueError(f"spacing must not be 0, but is {spacing!r}")
        self._unrotate = None if directions is None else _invert_directions(directions, s)
        self.is_scaled = self._unrotate is not None or bool((self._spacing != 1).any())
        self.is_moved = self.is_scaled or bool(self._origin.any()) or any(self.apron)
        # Row a holds the derivatives of lattice coordinate a by the world's coordinates.
        self.jacobian = (np.eye(s) if self._unrotate is None else self._unrotate) / self._spacing[:, np.newaxis]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "library"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.library = load(*self._source)

    @property
    def summary(self) -> _catalog.Summary:
        return _catalog.summary(*self._source)

    def _check_boundary(self, boundary: str | Sequence[str]) -> tuple[str, ...]:
        if not np.iterable(boundary):
            raise TypeError(f"boundary must be a rule's name, or one for each axis, not {boundary!r}")
        names = (boundary,) * self.dimension if isinstance(boundary, str) else tuple(boundary)
        if len(names) != self.dimension:
            raise ValueError(f"boundary has {len(names)} rules, but the spline has {self.dimension} axes")
        for axis, name in enumerate(names):
            if name not in _BOUNDARIES:
                hint = f". For scipy's {name!r}, use {_RULE_OF_MODE[name]!r}" if isinstance(name, str) and name in _RULE_OF_MODE else ""
                raise ValueError(f"unknown boundary {name!r}: the rules are {', '.join(_BOUNDARIES)}{hint}")
            if name == "mirror" and not self.library.can_mirror[axis]:
                raise ValueError(f"the lattice has no reflection along axis {axis}, which boundary 'mirror' needs; use 'clamp'")
            if name in ("reflect", "extrapolate") and self.has_cosets:
                raise ValueError(f"boundary {name!r} needs a lattice of one coset, and this one has {len(self.library.cosets)}")
        return names

    def grid_of(self, array: Array) -> Array:
        """A view of a user's array as (cosets, *sites, channels)."""
        cosets = len(self.library.cosets)
        if array.ndim == self.rank:
            grid = array[..., np.newaxis] if self.channel_axis is None else np.moveaxis(array, self.channel_axis, -1)
            grid = grid if self.has_cosets else grid[np.newaxis]
            if len(grid) == cosets:
                return grid
        wanted = f"an axis of its {cosets} cosets and then " * self.has_cosets + f"{self.dimension} axes of sites"
        channels = "any channels on channel_axis" if self.channel_axis is None else "one axis of channels"
        raise ValueError(f"{self.library.name} needs an array with {wanted}, and {channels}, but the shape is {array.shape}")

    def array_of(self, grid: Array) -> Array:
        """The inverse of `grid_of`."""
        array = grid if self.has_cosets else grid[0]
        return array[..., 0] if self.channel_axis is None else np.moveaxis(array, -1, self.channel_axis)

    def grid_shape(self, sites: Sequence[int], channels: int, *, padded: bool = False) -> tuple[int, ...]:
        """The shape of a grid with so many sites in each coset, and if `padded` the aprons."""
        if len(sites) != self.dimension:
            raise ValueError(f"shape must count one coset's sites along each of {self.library.name}'s {self.dimension} axes, but is {tuple(sites)}")
        return (len(self.library.cosets), *(length + 2 * width * padded for length, width in zip(sites, self.apron, strict=True)), channels)

    def without_apron(self, grid: Array) -> Array:
        return grid[(slice(None), *(slice(width, -width or None) for width in self.apron))]

    def check_points(self, points: ArrayLike) -> Array:
        array = points if type(points) is np.ndarray and points.dtype.kind == "f" else numeric(points, "points", "biuf")
        if array.shape[-1:] != (self.dimension,):
            hint = "; for numbers x, pass x[..., None]" if self.dimension == 1 else ""
            raise ValueError(f"points must have the shape (..., {self.dimension}), not {array.shape}{hint}")
        return array

    def to_lattice(self, points: Array, sites: Sequence[int]) -> Array:
        """The lattice coordinates in doubles, counted from the start of any apron, of a grid's points (n, s)."""
        moved = points.astype(FLOAT64, order="C")
        columns = range(self.dimension) if len(moved) > _MANY_POINTS else [slice(None)]
        with np.errstate(all="ignore"):
            for column in columns:
                moved[:, column] -= self._origin[column]
            if self._unrotate is not None:
                moved = moved @ self._unrotate.T
            for column in columns if self.is_scaled else ():
                moved[:, column] /= self._spacing[column]
        for axis, name in enumerate(self.boundary):
            if name == "extrapolate":
                moved[:, axis] += self.apron[axis]
            elif name == "bounded" and (self.is_scaled or self._origin[axis]):
                self._keep_faces_inside(moved[:, axis], axis, sites)
        return moved

    def last_site(self, axis: int, sites: Sequence[int]) -> int:
        """The greatest lattice coordinate of a grid's sites along an axis."""
        return self.library.period[axis] * (sites[axis] - 1) + max(coset[axis] for coset in self.library.cosets)

    def _keep_faces_inside(self, x: Array, axis: int, sites: Sequence[int]) -> None:
        """A point that the user put on an outermost site can round to just beyond it, where it would give the fill."""
        extent = np.abs(self._spacing) @ np.multiply(self.library.period, sites) if self._unrotate is not None else 0
        last = self.last_site(axis, sites)
        margin = 2.0**-50 * (np.abs(self.jacobian[axis]) @ (np.abs(self._origin) + extent) + last)
        np.copyto(x, np.clip(x, 0, last), where=(x >= -margin) & (x <= last + margin))

    def real_parts(self, fill: complex, *grids: Array) -> list[tuple[float, slice, list[Array]]]:
        """Real views of grids that are all real or all complex. Each comes with its fill, and its place among `as_real` channels.

        Complex numbers are two channels, unless no one stride steps through them all, or the two need different fills.
        """
        if grids[0].dtype.kind != "c":
            return [(fill.real, slice(None), list(grids))]
        one_fill = fill.real == fill.imag or not {"zero", "bounded"} & set(self.rules)
        if one_fill and all(grid.shape[-1] == 1 or grid.strides[-1] == grid.itemsize for grid in grids):
            return [(fill.real, slice(None), [as_real(grid) for grid in grids])]
        return [(fill.real, slice(0, None, 2), [grid.real for grid in grids]), (fill.imag, slice(1, None, 2), [grid.imag for grid in grids])]


def check_fill(fill: complex, dtype: DType) -> complex:
    """The fill for data of a type."""
    number = numeric(fill, "fill", "biufc" if dtype.kind == "c" else "biuf")
    if number.ndim:
        raise ValueError(f"fill must be one number, not an array of shape {number.shape}")
    return complex(number)


def _for_each_axis(value: ArrayLike, dimension: int, name: str) -> Array:
    array = numeric(value, name, "iuf").astype(FLOAT64)
    if array.shape not in ((), (dimension,)) or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a finite number, or one for each of the {dimension} axes, not {value!r}")
    return np.full(dimension, array)


def _invert_directions(directions: ArrayLike, dimension: int) -> Array:
    matrix = numeric(directions, "directions", "iuf").astype(FLOAT64)
    if matrix.shape != (dimension, dimension) or not np.isfinite(matrix).all():
        raise ValueError(f"directions must be a finite {dimension} by {dimension} matrix, with a column for each axis, not {directions!r}")
    if np.linalg.matrix_rank(matrix) < dimension:
        raise ValueError(f"directions is singular, so its columns do not span the space: {matrix.tolist()}")
    return np.linalg.inv(matrix)
