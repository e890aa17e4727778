"""Evaluates scipy.ndimage's spline of an array at points."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from ._abi import FLOAT32, FLOAT64, TYPES, check
from ._arrays import Boxes, store
from ._library import Array, DType, Field, address, block_length, pack_field, precision_of, readable
from ._scipy_arguments import b_spline, check_order
from ._scipy_filter import as_grid, coefficients_of, fastest_first
from ._scipy_modes import Mode, find_mode, fold
from ._threads import for_each, thread_count

# Below this, float32 is within 4e-6 of any coordinate. The library's resampling keeps to the same bound.
_SMALL_COORDINATE = 128
# Below this, float32 holds every whole number and every half.
_EXACT_COORDINATE = 1 << 23
_GREATEST_FLOAT32 = float(np.finfo(FLOAT32).max)
# Up to this many points, the time to set up a call outweighs the time to evaluate them.
_FEW_POINTS = 512
_LIMITS = {dtype: (np.iinfo(dtype).min, np.iinfo(dtype).max) for dtype in TYPES if dtype.kind != "f"}


class ScipySpline:
    """The function that scipy.ndimage makes of real samples, which have the shape (*sites, channels)."""

    def __init__(self, samples: Array, output: Array, order: int, mode: Mode, cval: float, prefilter: bool, workers: int | None) -> None:
        self.library = b_spline(order, samples.ndim - 1)
        self.order, self.mode, self.cval, self.workers = order, mode, cval, workers
        # Single precision errs by up to 1e-5 of the range, which is too near a whole step of a 16-bit integer.
        coarse_output = output.dtype.kind != "b" and output.itemsize <= (4 if output.dtype.kind == "f" else 1)
        self.precision = precision_of(samples.dtype) if coarse_output else FLOAT64
        self.padding = 0
        if prefilter and order > 1:
            coefficients, self.padding = coefficients_of(samples, order, mode, cval, self.precision, workers), mode.padding
        else:
            coefficients = readable(samples.copy(order="K") if np.may_share_memory(samples, output) else samples)
        if coefficients.dtype == FLOAT64 or abs(cval) > _GREATEST_FLOAT32:
            self.precision = FLOAT64
        self.shape: tuple[int, ...] = coefficients.shape[:-1]
        self.axes = fastest_first(coefficients)
        self.field = Field(as_grid(coefficients, self.axes), (mode.rule,) * len(self.axes), cval)

    def evaluate(self, coordinates: Callable[[tuple[slice, ...]], Sequence[Array]], output: Array) -> None:
        """Fills (*shape, channels), a box at a time. `coordinates(box)` gives each axis's coordinates there."""
        boxes = Boxes(output.shape[:-1], block_length(output.shape[-1]))

        def evaluate_box(index: int) -> None:
            box = boxes[index]
            self.evaluate_block(coordinates(box), output[box])

        for_each(len(boxes), evaluate_box, thread_count(self.workers, output.size))

    def evaluate_block(self, coordinates: Sequence[Array], output: Array) -> None:
        """Fills (*shape, channels) from each axis's coordinates, which broadcast to that shape."""
        # Float32 loses nothing of coordinates that are whole numbers, or that come as float32 and need no arithmetic.
        exact = self.order == 0 or (not self.padding and self.mode.name != "wrap" and all(x.dtype == FLOAT32 for x in coordinates))
        # The higher orders are steeper between samples, so an error in a coordinate costs them more.
        longest = _EXACT_COORDINATE if exact else _SMALL_COORDINATE if self.order <= 3 else _SMALL_COORDINATE // 2
        precision = self.precision if max(self.shape) <= longest else FLOAT64
        points = np.empty((*output.shape[:-1], len(self.axes)), precision)
        kept = None
        with np.errstate(all="ignore"):
            for column, axis in enumerate(self.axes):
                points[..., column], own = self._place(coordinates[axis], self.shape[axis], fold_all=precision == FLOAT32 and not exact)
                if own is not None:
                    kept = own if kept is None else kept & own
            direct = output.dtype == precision and output.flags.c_contiguous
            values = output if direct else np.empty(output.shape, precision)
            if kept is None or kept.all():
                self._sample(points, values)
            else:
                # The points that give cval are left out. They lie past a face, where evaluation is slowest.
                mask = np.broadcast_to(kept, output.shape[:-1]).reshape(-1)
                chosen = _rows(points)[mask]
                found = np.empty((len(chosen), output.shape[-1]), precision)
                self._sample(chosen, found)
                values.fill(self.cval)
                _rows(values)[mask] = _rows(found)
        if not direct:
            store(output, values)

    def _sample(self, points: Array, values: Array) -> None:
        count = values.size // values.shape[-1]
        check(self.library.sample_unchecked[values.dtype](self.field.packed, address(points), count, address(values), None, None))

    def _place(self, x: Array, length: int, *, fold_all: bool) -> tuple[Array, Array | None]:
        """One axis's coordinates as the library should get them, and a mask that is false where the result is cval, or None."""
        name, kept = self.mode.name, None
        if self.padding:
            x = np.add(x, self.padding, dtype=FLOAT64)
        elif x.dtype != FLOAT32 or self.order == 0 or length > _EXACT_COORDINATE:
            x = x.astype(FLOAT64, copy=False)
        if name in ("nearest", "grid-constant"):
            return (np.floor(np.where(np.isfinite(x), x, -1) + 0.5) if self.order == 0 else x), None
        inside = x >= 0
        inside &= x <= length - 1
        if name == "constant":
            kept = inside
        elif not inside.all():
            kept = np.isfinite(x)
            if fold_all or self.order == 0 or name == "wrap":
                x, outside = x.astype(FLOAT64), ~inside
                x[outside] = fold(x[outside], length, self.mode)
        return (np.floor(x + 0.5) if self.order == 0 else x), kept


def _rows(array: Array) -> Array:
    """A flat view of a contiguous array, with one element for each row along its last axis. A mask then copies whole runs of rows at once."""
    return array.reshape(-1).view(f"V{array.shape[-1] * array.itemsize}")


def evaluate_few(samples: Array, coordinates: Array, order: int, mode: str, cval: float) -> Array | None:
    """A short cut for a few points (s, n) on an array that needs no prefilter. It returns None for any call that it cannot serve."""
    if coordinates.dtype != FLOAT64:
        if coordinates.dtype.kind not in "fiu" or coordinates.size > _FEW_POINTS:
            return None
        coordinates = coordinates.astype(FLOAT64)
    shape, dtype = coordinates.shape, samples.dtype
    if len(shape) != 2 or shape[0] != samples.ndim or not 0 < shape[1] <= _FEW_POINTS or dtype not in TYPES:
        return None
    sample = _sampler(address(samples), samples.shape, samples.strides, dtype, order, mode, cval)
    values = np.empty(shape[1])
    if sample is None or sample(coordinates.tobytes("F"), shape[1], address(values), None, None):
        return None
    numbers = values.tolist()
    if not math.isfinite(sum(numbers)):
        return None  # What scipy makes of coordinates that are not finite, or of those that `_sampler` leaves out, needs the long way.
    if dtype.kind == "f":
        return values.astype(dtype)
    least, most = _LIMITS[dtype]
    return np.array([min(max(int(x + math.copysign(0.5, x)), least), most) for x in numbers], dtype)


@functools.lru_cache(maxsize=16, typed=True)
def _sampler(data: int, shape: tuple[int, ...], strides: tuple[int, ...], dtype: DType, order: int, mode: str, cval: float) -> Callable[..., int] | None:
    """The library's function, with its first argument, for the array that lies at `data`. Where it would differ from scipy, it gives NaN."""
    library, boundary = b_spline(check_order(order), len(shape)), find_mode(mode)
    rule, fill = boundary.rule, cval
    if boundary.name == "constant":
        rule = "bounded"
    elif boundary.name == "wrap" or (order == 0 and rule in ("mirror", "reflect")):
        rule, fill = "bounded", math.nan
    packed = pack_field(data, (1, *shape, 1), (0, *strides, 0), dtype, (rule,) * len(shape), fill)
    return None if packed is None else functools.partial(library.sample_unchecked[FLOAT64], packed)
