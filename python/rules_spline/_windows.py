"""The part of a large array that some points need, and scipy.ndimage's spline on that part alone.

A window keeps some runs of indices along each axis, and its samples are those runs put side by side. Every point has a
halo of kept indices around it, over which the prefilter forgets where the array was cut. Where the halo meets a face of
the array, that is a face of the window too, so the mode acts there as it would on the whole.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from . import ndimage
from ._library import Array, DType, Field
from ._scipy_arguments import b_spline
from ._scipy_modes import Mode, find_mode, fold
from ._scipy_points import ScipySpline

Runs: TypeAlias = tuple[range, ...]
Window: TypeAlias = tuple[Runs, ...]

_MODES_THAT_DO_NOT_REPEAT = ("constant", "grid-constant", "nearest")


@functools.cache
def _decay(order: int) -> float:
    """The factor by which a sample's effect on the coefficients falls from one site to the next."""
    reach = order // 2
    (basis,) = b_spline(order, 1).sample(Field(np.ones((1, 1, 1)), ("zero",)), np.arange(-reach, reach + 1.0)[:, np.newaxis])
    return float(max(abs(root) for root in np.roots(basis[:, 0]) if abs(root) < 1))


@dataclass(frozen=True)
class Sampling:
    """An input's shape and type, and the arguments of scipy.ndimage that do not depend on the points."""

    shape: tuple[int, ...]
    stored: DType
    output: DType
    order: int
    mode_name: str
    cval: complex
    prefilter: bool
    workers: int | None

    @property
    def mode(self) -> Mode:
        return find_mode(self.mode_name)

    @property
    def repeats(self) -> bool:
        return self.mode.name not in _MODES_THAT_DO_NOT_REPEAT

    @functools.cached_property
    def halo(self) -> int:
        """The indices kept on each side of a point's own cell."""
        # Even at the orders 0 and 1, a point just beyond the last site reads the mirror image of the one before it.
        reach = max(1, self.order // 2)
        if not self.prefilter or self.order < 2:
            return reach
        # A cut must stay below the rounding of a float, and well below that of an integer.
        real = np.zeros(0, self.output).real.dtype
        bits = 24 if real.kind == "f" and real.itemsize <= 4 else 30 if real.itemsize <= 2 else 44
        return reach + math.ceil(-bits / math.log2(_decay(self.order)))

    def folded(self, x: Array, axis: int) -> Array:
        """Coordinates as doubles, moved by a mode that repeats the array to the place that they read."""
        x, length = np.array(x, np.float64), self.shape[axis]
        if self.repeats:
            outside = np.isfinite(x) & ((x < 0) | (x > length - 1))
            x[outside] = fold(x[outside], length, self.mode)
        return x

    def runs_around(self, folded: Array, axis: int) -> Runs:
        """The indices along an axis that folded coordinates need."""
        length, halo = self.shape[axis], self.halo
        cells = np.unique(np.floor(np.clip(np.nan_to_num(folded), -1, length - 1)).astype(np.int64))
        if self.mode.name == "grid-wrap":
            cells = np.unique([cells - length, cells, cells + length])
        cells = cells[(cells + halo + 1 >= 0) & (cells - halo < length)]
        groups = np.split(cells, 1 + np.flatnonzero(np.diff(cells) > 2 * halo + 2))
        return tuple(range(max(0, int(group[0]) - halo), min(length, int(group[-1]) + halo + 2)) for group in groups)

    def runs_between(self, low: float, high: float, axis: int) -> Runs:
        """The indices along an axis that all coordinates from low to high need. There are none if those all give cval."""
        length = self.shape[axis]
        if not self.repeats:
            beyond = {"constant": 0, "grid-constant": self.mode.padding + self.order + 1}.get(self.mode.name, math.inf)
            if high < -beyond or low > length - 1 + beyond:
                return ()
            low, high = np.clip([low, high], 0, length - 1)
        elif high - low > 2 * length or max(-low, high) > 2**50:
            return (range(length),)
        return self.runs_around(self.folded(np.arange(math.floor(low), math.floor(high) + 1) + 0.5, axis), axis)

    def only_shifts(self, runs: Runs, low: float, high: float, axis: int) -> bool:
        """Whether coordinates from low to high, less the first kept index, serve in the window without being folded."""
        last = self.shape[axis] - 1
        if not self.repeats or runs == (range(last + 1),):
            return len(runs) == 1
        reflects = self.mode.name in ("mirror", "reflect")
        return len(runs) == 1 and ((low <= last and high >= 0) if reflects else (low >= 0 and high <= last))

    def splines(self, samples: Array, result: Array) -> Iterator[tuple[ScipySpline, Array]]:
        """The spline of each real part of a window's samples, with that part of the result and an axis of one channel."""
        arrays = samples[..., np.newaxis], result[..., np.newaxis]
        return ndimage._splines(*arrays, self.order, self.mode_name, self.cval, self.prefilter, self.workers)

    def evaluate(self, samples: Array, window: Window, folded: Callable[[tuple[slice, ...]], Sequence[Array]], result: Array) -> None:
        """Fills a result from a window. `folded(box)` gives each axis's coordinates in the whole array, for a box of the result."""
        for spline, target in self.splines(samples, result):
            spline.evaluate(lambda box: [_within(runs, x) for runs, x in zip(window, folded(box), strict=True)], target)

    def outside(self, shape: Sequence[int]) -> Array:
        """A result that is cval throughout."""
        return np.full(shape, ndimage.map_coordinates(np.zeros(1, self.stored), [[-1]], self.output, order=0, cval=self.cval)[0])


def _within(runs: Runs, x: Array) -> Array:
    """Coordinates less the indices that were left out before them. Taking a whole number off a larger one rounds nothing."""
    starts = np.array([run.start for run in runs])
    left_out = starts - np.cumsum([0, *map(len, runs[:-1])])
    moved: Array = x - (left_out[0] if len(runs) == 1 else left_out[np.searchsorted(starts[1:], x, "right")])
    return moved


def shape_of(window: Window) -> tuple[int, ...]:
    return tuple(sum(map(len, runs)) for runs in window)
