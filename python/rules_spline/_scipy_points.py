"""Evaluates scipy.ndimage's spline of an array at points."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ._abi import FLOAT32, FLOAT64, TYPES, check
from ._arrays import Boxes, store
from ._library import Array, Field, address, block_length, pack_field, precision_of, readable
from ._scipy_arguments import b_spline
from ._scipy_filter import as_grid, coefficients_of, fastest_first
from ._scipy_modes import Mode, fold
from ._threads import for_each, thread_count

# Below this, float32 is within 4e-6 of any coordinate. The library's resampling keeps to the same bound.
_SMALL_COORDINATE = 128
# Up to this many points are quicker to check in Python than with NumPy.
FEW_POINTS = 32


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
        if coefficients.dtype == FLOAT64 or (output.dtype.kind == "f" and abs(cval) > float(np.finfo(FLOAT32).max)):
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
        exact = self.order == 0 or (not self.padding and self.mode.name != "wrap" and all(x.dtype == FLOAT32 for x in coordinates))
        longest = 1 << 23 if exact else _SMALL_COORDINATE
        precision = self.precision if max(self.shape) <= longest else FLOAT64
        points = np.empty((*output.shape[:-1], len(self.axes)), precision)
        takes_cval = None
        with np.errstate(all="ignore"):
            for column, axis in enumerate(self.axes):
                points[..., column], lost = self._place(coordinates[axis], self.shape[axis], fold_all=precision == FLOAT32 and not exact)
                if lost is not None:
                    takes_cval = lost if takes_cval is None else takes_cval | lost
            direct = output.dtype == precision and output.flags.c_contiguous
            values = output if direct else np.empty(output.shape, precision)
            check(self.library.sample_unchecked[precision](self.field.packed, address(points), points.size // len(self.axes), address(values), None, None))
            if takes_cval is not None:
                np.copyto(values, self.cval, where=takes_cval[..., np.newaxis])
        if not direct:
            store(output, values)

    def _place(self, x: Array, length: int, *, fold_all: bool) -> tuple[Array, Array | None]:
        """One axis's coordinates as the library should get them, and a mask of the points that give cval, if any do."""
        name, lost = self.mode.name, None
        if self.padding or x.dtype != FLOAT32 or self.order == 0 or length > 1 << 23:
            x = np.add(x, self.padding, dtype=FLOAT64) if self.padding else x.astype(FLOAT64, copy=False)
        inside = x >= 0
        inside &= x <= length - 1
        if inside.all():
            pass
        elif name == "constant":
            lost = ~inside
        elif name in ("nearest", "grid-constant"):
            if self.order == 0:
                x = np.where(np.isfinite(x), x, -1)
        else:
            lost = ~np.isfinite(x)
            if fold_all or self.order == 0 or name == "wrap":
                x, outside = x.astype(FLOAT64), ~inside
                x[outside] = fold(x[outside], length, self.mode)
        return (np.floor(x + 0.5) if self.order == 0 else x), lost


def evaluate_few(samples: Array, coordinates: Array, order: int, mode: Mode, cval: float, output: Array) -> bool:
    """A short cut for a few points, on an array that needs no prefilter. It does nothing, and returns False, unless all are inside."""
    library = b_spline(order, samples.ndim)
    if samples.dtype not in TYPES or coordinates.ndim != 2:
        return False
    for length, row in zip(samples.shape, coordinates.tolist(), strict=True):
        for x in row:
            if not 0 <= x <= length - 1:
                return False
    packed = pack_field(address(samples), (1, *samples.shape, 1), (0, *samples.strides, 0), samples.dtype, (mode.rule,) * samples.ndim, cval)
    if packed is None:
        return False
    values = np.empty(output.size)
    points = coordinates.astype(FLOAT64, copy=False).tobytes("F")
    check(library.sample_unchecked[FLOAT64](packed, points, len(values), address(values), None, None))
    if output.dtype == samples.dtype and (order == 0 or output.dtype.kind == "f"):
        output[...] = values
    else:
        store(output, values)
    return True
