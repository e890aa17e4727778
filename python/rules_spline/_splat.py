"""The transpose of evaluation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Boxes
from ._catalog import Lattice, Spline
from ._library import Array, Field, precision_of
from ._space import Space, as_real, floats_like, lengths, numeric
from ._threads import check_workers

# Points that need converting are copied about this many numbers at a time.
_RUN_NUMBERS = 1 << 20


def values_at(points: Array, values: ArrayLike, channel_axis: int | None) -> tuple[Array, int | None]:
    """Values as (..., channels) for points (..., s), and the channel axis. That defaults to the last if they have channels."""
    array, shape = numeric(values, "values"), points.shape[:-1]
    if array.ndim == len(shape) + 1 and array.shape[:-1] == shape and array.shape[-1]:
        return array, -1 if channel_axis is None else channel_axis
    if array.shape in (shape, ()) and channel_axis is None:
        return np.broadcast_to(array, shape)[..., np.newaxis], None
    wanted = "that shape followed by the channels" if channel_axis is not None else "that shape, or that followed by the channels"
    raise ValueError(f"the points form an array of shape {shape}, so values must have {wanted}, not {array.shape}")


def splat(
    points: ArrayLike,
    values: ArrayLike,
    shape: int | Sequence[int],
    spline: str | Spline = "linear",
    *,
    boundary: str | Sequence[str] = "mirror",
    lattice: Lattice | None = None,
    channel_axis: int | None = None,
    origin: ArrayLike = 0,
    spacing: ArrayLike = 1,
    directions: ArrayLike | None = None,
    workers: int | None = None,
) -> Array:
    """Spreads values at points (..., s) over a grid, with the weights that evaluation there would use.

    It is the transpose of `Interpolator(c, spline, prefilter="none")(points)` as a map of c. `values` is (...),
    (..., channels), or one number for all. `shape` counts the sites of one coset. The result's channels lie along
    `channel_axis`, which defaults to the last. The other arguments are `Interpolator`'s.

    The result is in single precision if that holds both the points and the values, and otherwise in double.
    A point that is not finite deposits nothing.
    """
    sites, at = lengths(shape), numeric(points, "points", "biuf")
    amounts, channel_axis = values_at(at, values, channel_axis)
    space = Space(spline, lattice, len(sites), boundary, channel_axis, origin, spacing, directions)
    space.check_points(at)
    check_workers(workers)
    if any(space.apron):
        raise ValueError("boundary 'extrapolate' is the work of a prefilter, and splat has none")
    precision = precision_of(at.dtype) if type(values) in (int, float, complex) else np.promote_types(precision_of(at.dtype), precision_of(amounts.dtype))
    # Moved points are doubles, whose accuracy sums in floats would lose.
    sums = np.zeros(space.grid_shape(sites, amounts.shape[-1]), floats_like(amounts.dtype, np.dtype(np.float64) if space.is_moved else precision))
    field = Field(as_real(sums), space.rules)
    for box in Boxes(at.shape[:-1], max(1, _RUN_NUMBERS // (space.dimension + amounts.shape[-1]))):
        rows = at[box].reshape(-1, space.dimension)
        shares = as_real(np.ascontiguousarray(amounts[box], sums.dtype).reshape(len(rows), -1))
        space.library.splat(field, space.to_lattice(rows, sites) if space.is_moved else rows, shares, workers=workers)
    return space.array_of(sums.astype(floats_like(amounts.dtype, precision), copy=False))
