"""Evaluates scipy.ndimage's spline on a whole grid, under an affine map.

The library resamples far faster than it takes arrays of points, but it rounds coordinates in its own way. That matters
only where the result jumps: at the faces under `constant` and `wrap`, and half-way between sites at order 0. Points
that lie at a jump are therefore evaluated one by one, from coordinates that are rounded as scipy rounds them.
"""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._abi import FLOAT64, HALF_AWAY
from ._arrays import Boxes, store
from ._library import Array, Field, block_length, is_readable
from ._scipy_filter import as_grid, fastest_first
from ._scipy_points import ScipySpline
from ._threads import for_each, thread_count

# Two ways of working out a coordinate differ by less than this share of the terms' total size.
_ROUNDING = 2.0**-46
# An output of a type that the library cannot write goes through doubles, this many at a time.
_SLAB_ELEMENTS = 1 << 18
# Under a general map, a smaller output is quicker to evaluate point by point than to search for points at a jump.
_SMALL_OUTPUT = 1 << 14


@dataclass(frozen=True)
class AxisMap:
    """Takes index i along one axis to (i + before + 1/2) scale - 1/2 if `centred`, and otherwise to (i + before) scale."""

    scale: float = 1.0
    before: float = 0.0
    centred: bool = False

    def __call__(self, index: Any) -> Any:
        return (index + self.before + 0.5) * self.scale - 0.5 if self.centred else (index + self.before) * self.scale


def transform_axes(spline: ScipySpline, maps: Sequence[AxisMap], output: Array) -> None:
    """Fills (*shape, channels) under a map that keeps the axes apart, as scipy's zoom and shift do."""
    whole = tuple(slice(0, length) for length in output.shape[:-1])

    def by_points(part: Sequence[slice]) -> None:
        def coordinates(box: tuple[slice, ...]) -> list[Array]:
            with np.errstate(all="ignore"):
                return [own(indices + span.start) for own, indices, span in zip(maps, _indices(box), part, strict=True)]

        spline.evaluate(coordinates, output[tuple(part)])

    def along(axis: int, span: slice, box: Sequence[slice]) -> tuple[slice, ...]:
        return (*box[:axis], span, *box[axis + 1 :])

    matrix, offset = np.diag([own.scale for own in maps]), np.array([own(0) for own in maps])
    error = _rounding_error(matrix, offset, output)
    if not np.all(error < 1e-3) or (spline.order == 0 and len(maps) == 1):
        by_points(whole)
        return
    inner = whole
    if spline.mode.name in ("constant", "wrap"):
        for axis, own in enumerate(maps):
            span = _span_inside(own, output.shape[axis], spline.shape[axis] - 1)
            for rest in (slice(0, span.start), slice(span.stop, output.shape[axis])):
                if rest.start == rest.stop:
                    continue
                if spline.mode.name == "wrap":
                    by_points(along(axis, rest, inner))
                else:
                    output[along(axis, rest, inner)] = _stored(spline.cval, output)
            inner = along(axis, span, inner)
    offset = np.array([own(span.start) for own, span in zip(maps, inner, strict=True)])
    if spline.order > 0:
        _resample(spline, spline.field, matrix, offset, output[inner])
        return
    # A nudge sends every near tie to the upper site. Where scipy may not do so, the plane is done again.
    _resample(spline, spline.field, matrix, offset + error, output[inner])
    for axis, (own, span) in enumerate(zip(maps, inner, strict=True)):
        x = own(np.arange(span.start, span.stop))
        goes_up = (np.floor(x + 0.5) > np.floor(x)) & (x >= 0) & (x <= spline.shape[axis] - 1)
        for index in span.start + np.flatnonzero((np.abs(x % 1 - 0.5) <= 2 * error[axis]) & ~goes_up):
            by_points(along(axis, slice(index, index + 1), inner))


def transform(spline: ScipySpline, matrix: Array, offset: Array, output: Array) -> None:
    """Sets element i of (*shape, channels) to the spline at matrix @ i + offset."""

    def coordinates(indices: Sequence[Array]) -> list[Array]:
        # scipy adds the terms to the offset in this order.
        with np.errstate(all="ignore"):
            return [sum((step * index for step, index in zip(row, indices, strict=True) if step), start) for row, start in zip(matrix, starts, strict=True)]

    rank, dimension = output.ndim - 1, len(matrix)
    by_points = spline.order == 0 or spline.mode.name == "wrap" or rank > dimension or output.size < _SMALL_OUTPUT
    if by_points or not np.all((error := _rounding_error(matrix, offset, output)) < 1e-3):
        starts = offset.reshape(-1, *(1,) * rank)
        spline.evaluate(lambda box: coordinates(_indices(box)), output)
        return
    bounded = spline.mode.name == "constant"
    field = Field(spline.field.array, ("bounded",) * dimension, spline.cval) if bounded else spline.field
    square = np.concatenate([np.zeros((dimension, dimension - rank)), matrix], axis=1)
    _resample(spline, field, square, offset, output[(np.newaxis,) * (dimension - rank)])
    if not bounded:
        return
    starts = offset[:, np.newaxis]
    for row, start, margin, length in zip(matrix, offset, error, spline.shape, strict=True):
        if _is_exact(np.append(row, start)):
            continue
        for face in (0, length - 1):
            for indices in _points_near(row, start - face, margin, output.shape[:-1], block_length(output.shape[-1])):
                values = np.empty((len(indices[0]), output.shape[-1]), output.dtype)
                spline.evaluate_block(coordinates(indices), values)
                output[indices] = values


def _indices(box: Sequence[slice]) -> list[Array]:
    """Each axis's indices in a box, as doubles, shaped to broadcast against each other."""
    return [np.arange(span.start, span.stop, dtype=FLOAT64).reshape(-1, *(1,) * (len(box) - 1 - axis)) for axis, span in enumerate(box)]


def _rounding_error(matrix: Array, offset: Array, output: Array) -> Array:
    """For each of the input's axes, a bound on how far rounding moves a coordinate."""
    with np.errstate(all="ignore"):
        return np.asarray(_ROUNDING * ((np.abs(matrix) * output.shape[:-1]).sum(axis=1) + np.abs(offset) + 1))


def _is_exact(terms: Array) -> bool:
    """Whether sums of these numbers' multiples by indices have so few bits that no order of adding them rounds."""
    return bool(np.all((np.abs(terms) < 1024) & (terms * 1024 % 1 == 0)))


def _span_inside(own: AxisMap, count: int, last: int) -> slice:
    """The indices below `count` that a map takes into [0, last]."""
    if own.scale < 0:
        return slice(bisect.bisect_left(range(count), -last, key=lambda i: -own(i)), bisect.bisect_right(range(count), 0, key=lambda i: -own(i)))
    return slice(bisect.bisect_left(range(count), 0, key=own), bisect.bisect_right(range(count), last, key=own))


def _points_near(row: Array, start: float, margin: float, shape: tuple[int, ...], most: int) -> Iterator[tuple[Array, ...]]:
    """The indices i of a grid where row @ i + start is within the margin of 0, about `most` at a time."""
    # Along the axis of the steepest step, each line of the grid has one candidate, unless the step is within the margin.
    steep = int(np.argmax(np.abs(row)))
    solves = abs(row[steep]) > 2 * margin
    for box in Boxes([1 if solves and axis == steep else length for axis, length in enumerate(shape)], most):
        indices = _indices(box)
        rest = sum((step * index for step, index in zip(row, indices, strict=True)), start)
        near = np.abs(rest) <= margin
        if solves:
            indices[steep] = np.rint(rest / -row[steep])
            near = (np.abs(rest + row[steep] * indices[steep]) <= margin) & (indices[steep] >= 0) & (indices[steep] < shape[steep])
        if near.any():
            yield tuple(np.broadcast_to(index, near.shape)[near].astype(np.intp) for index in indices)


def _stored(value: float, output: Array) -> Array:
    """A number as an element of the output would hold it."""
    element = np.empty(1, output.dtype)
    store(element, np.array([value]))
    return element


def _resample(spline: ScipySpline, field: Field, matrix: Array, offset: Array, output: Array) -> None:
    def resample_into(target: Array, start: Array, workers: int | None) -> None:
        columns = fastest_first(target)
        affine = np.column_stack([matrix[:, columns], start + spline.padding])[spline.axes]
        spline.library.resample(field, affine, as_grid(target, columns)[0], HALF_AWAY, workers, spline.precision)

    if is_readable(output):
        resample_into(output, offset, spline.workers)
        return
    boxes = Boxes(output.shape[:-1], max(1, _SLAB_ELEMENTS // output.shape[-1]))

    def resample_box(index: int) -> None:
        box = boxes[index]
        values = np.empty(output[box].shape)
        resample_into(values, offset + matrix @ [span.start for span in box], 1)
        store(output[box], values)

    for_each(len(boxes), resample_box, thread_count(spline.workers, output.size))
