"""Resizes a grid between fixed outer faces, without aliasing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._abi import FLOAT64, HALF_AWAY
from ._arrays import Boxes, store, with_channels
from ._catalog import Lattice, Spline
from ._library import Array, DType, Field, is_readable, load, precision_of
from ._prefilter import choose_mode, coefficients_of, prefilter_around_holes
from ._space import Space, check_fill, floats_like, lengths, numeric
from ._threads import check_workers, for_each, thread_count

# Lines are shrunk in blocks of about this many elements, which bounds the copies.
_BLOCK_ELEMENTS = 1 << 18


def resize(
    samples: ArrayLike,
    shape: int | Sequence[int],
    spline: str | Spline = "cubic",
    *,
    antialias: bool = True,
    dtype: DTypeLike | None = None,
    boundary: str | Sequence[str] = "mirror",
    fill: complex = 0,
    prefilter: str = "auto",
    lattice: Lattice | None = None,
    channel_axis: int | None = None,
    workers: int | None = None,
) -> Array:
    """Returns the samples on a grid of another shape, whose voxels' outer faces are the same.

    Along an axis that goes from n sites to m, element i lies at the index (i + 1/2) n / m - 1/2. `shape` counts the
    sites of one coset, and leaves out the channels. The result has the samples' type, or `dtype`. Integers are
    rounded and clamped.

    With `antialias`, an axis that shrinks loses the detail that it can no longer hold. Under "nearest" that is the mean
    of each voxel, so turn it off for labels. The arguments from `boundary` on are `Interpolator`'s.
    """
    array, sites = numeric(samples, "samples"), lengths(shape)
    space = Space(spline, lattice, array.ndim - (channel_axis is not None), boundary, channel_axis)
    grid, mode, fill, workers = space.grid_of(array), choose_mode(space, prefilter), check_fill(fill, array.dtype), check_workers(workers)
    result = np.empty_like(grid, dtype, shape=space.grid_shape(sites, grid.shape[-1]))
    if result.dtype.kind not in "biufc" or (result.dtype.kind == "c") != (grid.dtype.kind == "c"):
        raise TypeError(f"dtype must be a type of {'complex' if grid.dtype.kind == 'c' else 'real'} numbers, as the samples' is, not {result.dtype}")
    # Single precision errs by too much of a step of a 16-bit integer.
    precision = FLOAT64 if result.dtype.kind in "iu" and result.itemsize > 1 else np.promote_types(precision_of(grid.dtype), precision_of(result.dtype))

    shrinking = [axis for axis, length in enumerate(sites) if antialias and length < grid.shape[1 + axis] and grid.size]
    for axis in sorted(shrinking, key=lambda axis: -abs(grid.strides[1 + axis])):
        grid = _shrink(space, grid, axis, sites[axis], precision, workers)
    if grid.shape == result.shape and mode == "interpolate":
        for _, _, (source, target) in space.real_parts(0, grid, result):
            _store_in_blocks(target, source)
        return space.array_of(result)

    # The new sites lie within the voxels' faces, so a rule that cuts off at the outermost sites does not apply.
    rules = [rule if rule != "bounded" else "mirror" if mirrors else "clamp" for rule, mirrors in zip(space.rules, space.library.can_mirror, strict=True)]
    scale, faces = np.divide(grid.shape[1:-1], sites), _lower_faces(space)
    coefficients = coefficients_of(space, grid, mode, fill, workers, precision)
    for own_fill, _, (source, targets) in space.real_parts(fill, coefficients, result):
        for coset, target in zip(space.library.cosets, targets, strict=True):
            affine = np.column_stack([np.diag(scale * space.library.period), (coset - faces) * scale + faces + space.apron])
            written = target if is_readable(target) else np.empty_like(target, FLOAT64)
            space.library.resample(Field(source, rules, own_fill), affine, written, HALF_AWAY, workers, precision)
            if written is not target:
                _store_in_blocks(target, written)
    return space.array_of(result)


def _store_in_blocks(target: Array, values: Array) -> None:
    for box in Boxes(target.shape, _BLOCK_ELEMENTS):
        if target.dtype == values.dtype:
            target[box] = values[box]
        else:
            store(target[box], values[box] >= 0.5 if target.dtype.kind == "b" else values[box])


def _lower_faces(space: Space) -> Array:
    """The lattice coordinates at which a grid starts. It spans a period for each index, and its sites are centred in that."""
    return np.asarray((np.max(space.library.cosets, axis=0) - space.library.period) / 2)


def _shrink(space: Space, grid: Array, axis: int, length: int, precision: DType, workers: int | None) -> Array:
    """Filters each coset's lines along an axis, and samples them at `length` sites.

    Each old sample is splatted onto the new line, with a B-spline as wide as the new spacing makes it. That blurs, and
    the same B-spline's prefilter then restores what the new line can hold. The two together approach the ideal filter
    as the degree rises. Splines of order 1 and 2 get the box and the triangle, which do not ring.
    """
    line = load({1: "nearest", 2: "linear"}.get(space.library.order, "quintic"), None, 1)
    # Of the rules, only these two mean the same on both lines, since they turn about the faces.
    rules = ("periodic" if space.rules[axis] == "periodic" else "reflect",)
    old, period, face = grid.shape[1 + axis], space.library.period[axis], _lower_faces(space)[axis]
    result = np.empty_like(grid, floats_like(grid.dtype, precision), shape=(*grid.shape[: 1 + axis], length, *grid.shape[2 + axis :]))

    def shrink_lines(samples: Array, output: Array, start: float) -> None:
        points = ((np.arange(old) + start) * (length / old) - start)[:, np.newaxis]
        # Floats would misplace points far along a line, so the sums are doubles.
        totals = np.zeros((1, length, 1))
        line.splat(Field(totals, rules), points, np.broadcast_to(1.0, (old, 1)), workers=1)
        sources, targets = with_channels(samples, output, [axis])
        boxes = Boxes((*sources.shape[:-2], sources.shape[-1]), min(sources.shape[-1], max(1, _BLOCK_ELEMENTS // old)))

        def shrink_box(index: int) -> None:
            *rows, lines = boxes[index]
            at = (*(row.start for row in rows), slice(None), lines)
            sums = Field(np.zeros((1, *targets[at].shape)), rules)
            line.splat(sums, points, sources[at], workers=1)
            sums.array /= totals
            if not line.is_cardinal:
                prefilter_around_holes(line, sums, "interpolate", sums.array, 1)
            targets[at] = sums.array[0]

        for_each(len(boxes), shrink_box, thread_count(workers, samples.size))

    for _, _, (sources, targets) in space.real_parts(0, grid, result):
        for coset, source, target in zip(space.library.cosets, sources, targets, strict=True):
            shrink_lines(source, target, (coset[axis] - face) / period)
    return result
