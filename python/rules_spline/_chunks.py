"""Computes one chunk of `rules_spline.dask`'s results from a window of the input. Nothing here knows of Dask."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ._library import Array
from ._scipy_grids import AxisMap, transform, transform_axes
from ._windows import Sampling, Window, shape_of


@dataclass(frozen=True)
class Affine:
    """The map from an output's indices to the input's coordinates: a matrix and an offset, or else a map for each axis."""

    matrix: Array
    offset: Array
    axes: tuple[AxisMap, ...] | None = None

    @classmethod
    def of_axes(cls, axes: Sequence[AxisMap]) -> Affine:
        return cls(np.diag([own.scale for own in axes]), np.array([own(0) for own in axes]), tuple(axes))

    def coordinates(self, indices: Sequence[Array]) -> list[Array]:
        """They are rounded as scipy rounds them on the whole array, so that a point on a face or a tie falls the same way."""
        if self.axes:
            return [own(index) for own, index in zip(self.axes, indices, strict=True)]
        starts = self.offset.reshape(-1, *(1,) * len(indices))
        return [sum((step * index for step, index in zip(row, indices, strict=True) if step), start) for row, start in zip(self.matrix, starts, strict=True)]


@dataclass(frozen=True)
class _ChunkMap(AxisMap):
    """An axis's map, from an index in a chunk to a coordinate in its window."""

    first_index: int = 0
    first_kept: int = 0

    def __call__(self, index: Array) -> Array:
        moved: Array = super().__call__(index + self.first_index) - self.first_kept
        return moved


class GridChunk:
    """A box of an affine map's output."""

    def __init__(self, sampling: Sampling, affine: Affine, box: Sequence[range]) -> None:
        self.sampling, self.affine, self.box = sampling, affine, box
        corners = affine.coordinates(np.ix_(*(np.array([span[0], span[-1]], np.float64) for span in box)))
        # Rounding keeps the order of numbers, so the corners bound every point. The margin is for the library's own rounding.
        self.spans = [(float(x.min()) - 1e-3, float(x.max()) + 1e-3) for x in corners]
        self.window: Window = tuple(sampling.runs_between(*span, axis) for axis, span in enumerate(self.spans))

    def compute(self, samples: Array) -> Array:
        sampling, affine = self.sampling, self.affine
        shape, firsts = [len(span) for span in self.box], [span.start for span in self.box]
        if not samples.size:
            return sampling.outside(shape)
        result = np.empty(shape, sampling.output)
        if not self._can_resample():

            def folded(part: tuple[slice, ...]) -> list[Array]:
                indices = np.ix_(*(np.arange(span.start, span.stop, dtype=np.float64) + first for span, first in zip(part, firsts, strict=True)))
                return [sampling.folded(x, axis) for axis, x in enumerate(affine.coordinates(indices))]

            sampling.evaluate(samples, self.window, folded, result)
            return result
        kept = [runs[0].start for runs in self.window]
        for spline, target in sampling.splines(samples, result):
            if affine.axes:
                maps = [_ChunkMap(own.scale, own.before, own.centred, *starts) for own, *starts in zip(affine.axes, firsts, kept, strict=True)]
                transform_axes(spline, maps, target)
            else:
                transform(spline, affine.matrix, affine.offset + affine.matrix @ firsts - kept, target)
        return result

    def _can_resample(self) -> bool:
        """Whether the window can be resampled whole. That is quicker than going point by point, but rounds coordinates differently."""
        sampling = self.sampling
        inside = all(low >= 0 and high <= length - 1 for (low, high), length in zip(self.spans, sampling.shape, strict=True))
        jumps_at_faces = sampling.mode.name == "wrap" or (sampling.mode.name == "constant" and not self.affine.axes)
        if sampling.order == 0 or (jumps_at_faces and not inside):
            return False
        return all(sampling.only_shifts(runs, *span, axis) for axis, (runs, span) in enumerate(zip(self.window, self.spans, strict=True)))


class Group(NamedTuple):
    """Points that share a window: their places in a flattened chunk, and their folded coordinates (s, points)."""

    places: Array
    folded: Array
    window: Window

    def compute(self, sampling: Sampling, samples: Array) -> Array:
        result = np.empty(len(self.places), sampling.output)
        sampling.evaluate(samples, self.window, lambda box: list(self.folded[:, box[0]]), result)
        return result


def groups_of(sampling: Sampling, largest: int, coordinates: Array) -> list[Group]:
    """Splits a chunk of coordinates (s, ...) into groups whose windows have at most `largest` elements."""

    def split(places: Array, folded: Array) -> Iterator[Group]:
        window = tuple(sampling.runs_around(x, axis) for axis, x in enumerate(folded))
        shape = shape_of(window)
        if math.prod(shape) > largest:
            axis = int(np.argmax(shape))
            x = np.clip(np.nan_to_num(folded[axis]), 0, sampling.shape[axis])
            lower = x < (x.min() + x.max()) / 2
            if lower.any():
                for half in (lower, ~lower):
                    yield from split(places[half], folded[:, half])
                return
        yield Group(places, folded, window)

    folded = np.array([sampling.folded(x.ravel(), axis) for axis, x in enumerate(np.asarray(coordinates))])
    return list(split(np.arange(folded.shape[1]), folded)) if folded.size else []
