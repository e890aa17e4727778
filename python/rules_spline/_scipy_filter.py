"""scipy.ndimage's prefilter: its padding, its treatment of NaN, and its rounding."""

from __future__ import annotations

import functools

import numpy as np

from ._abi import FLOAT32, FLOAT64, NotFiniteError
from ._arrays import Boxes, store, with_channels
from ._library import Array, DType, Field, block_length, is_readable, readable
from ._scipy_arguments import b_spline, has_b_spline
from ._scipy_modes import Mode
from ._threads import for_each, thread_count

# From this length on, scipy's reflecting filter is within 1e-14 of the exact one at every order.
_EXACT_REFLECT_LENGTH = 20


def fastest_first(array: Array) -> list[int]:
    """The axes of (*sites, channels) but the last, from the shortest stride to the longest.

    The library is quickest with its first axis the fastest, and a B-spline is the same along every axis.
    """
    return sorted(reversed(range(array.ndim - 1)), key=lambda axis: (array.shape[axis] == 1, abs(array.strides[axis])))


def as_grid(array: Array, axes: list[int]) -> Array:
    """(*sites, channels) as the binding takes it, with the sites' axes in that order."""
    return array.transpose(*axes, -1)[np.newaxis]


def coefficients_of(samples: Array, order: int, mode: Mode, cval: float, precision: DType, workers: int | None) -> Array:
    """The coefficients for (*sites, channels), with the mode's padding."""
    pad = mode.padding
    coefficients = np.empty_like(samples, precision, shape=(*(length + 2 * pad for length in samples.shape[:-1]), samples.shape[-1]))
    if pad:
        _pad(samples, coefficients, mode, cval)
    try:
        filter_sites(coefficients if pad else samples, coefficients, order, mode.filter_rule, workers)
    except NotFiniteError:
        if precision == FLOAT64:
            raise
        return coefficients_of(samples, order, mode, cval, FLOAT64, workers)  # The samples are finite, but overflow float32.
    return coefficients


def _pad(samples: Array, padded: Array, mode: Mode, cval: float) -> None:
    pad = mode.padding
    padded[(slice(pad, -pad),) * (padded.ndim - 1)] = samples
    for axis in range(padded.ndim - 1):
        lines = np.moveaxis(padded, axis, 0)
        if mode.name == "nearest":
            lines[:pad], lines[-pad:] = lines[pad].copy(), lines[-pad - 1].copy()
        else:
            # scipy pads in the input's own type, so an integer input truncates cval.
            lines[:pad] = lines[-pad:] = np.pad(np.zeros(0, samples.dtype), 1, constant_values=cval)[0]


def filter_sites(samples: Array, output: Array, order: int, rule: str, workers: int | None) -> None:
    """Filters (*sites, channels) along all but the channels, into an array of floats that the library can write."""
    dimension = samples.ndim - 1
    inexact = rule == "reflect" and any(1 < length < _EXACT_REFLECT_LENGTH for length in samples.shape[:-1])
    if dimension > 1 and (inexact or not has_b_spline(order, dimension)):
        for axis in range(dimension):
            filter_axis(output if axis else samples, output, axis, order, rule, workers)
        return
    if inexact:
        matrix = _short_reflect_matrix(order, len(samples))
        for box in Boxes(samples.shape[1:], block_length(len(samples))):
            with np.errstate(invalid="ignore"):
                output[:, box[0]] = np.einsum("ij,jk->ik", matrix, samples[:, box[0]].astype(FLOAT64))
        return
    if not is_readable(samples) or samples.itemsize > output.itemsize:
        output[...], samples = samples, output
    library, axes = b_spline(order, dimension), fastest_first(output)
    try:
        library.prefilter(Field(as_grid(samples, axes), (rule,) * dimension), "interpolate", as_grid(output, axes), workers)
    except NotFiniteError:
        # scipy's recursion carries one such sample to every coefficient of its channel.
        sites = tuple(range(dimension))
        spoiled = ~(np.isfinite(samples.min(sites)) & np.isfinite(samples.max(sites)))
        if not spoiled.any():
            raise
        output[...] = samples
        np.copyto(output, 0, where=spoiled)
        filter_sites(output, output, order, rule, workers)
        np.copyto(output, np.nan, where=spoiled)


def takes_coefficients(output: Array) -> bool:
    """Whether the library can filter straight into an array."""
    return output.dtype in (FLOAT32, FLOAT64) and is_readable(output)


def filter_axis(samples: Array, output: Array, axis: int, order: int, rule: str, workers: int | None) -> None:
    """Filters along one axis, into an array of any real type. The two are the same array, or share no memory."""
    sources, targets = with_channels(samples, output, [axis])
    *batch, length, channels = sources.shape
    direct = takes_coefficients(output) and samples.itemsize <= output.itemsize
    # Lines that need a copy in doubles go a block at a time.
    boxes = Boxes((*batch, channels), channels if direct else min(channels, block_length(length)))

    def filter_box(index: int) -> None:
        *rows, lines = boxes[index]
        at = (*(row.start for row in rows), slice(None), lines)
        source, target = sources[at], targets[at]
        result = target if direct else np.empty_like(target, FLOAT64)
        filter_sites(readable(source), result, order, rule, workers if len(boxes) == 1 else 1)
        if not direct and target.dtype.kind in "iu":
            # Here alone scipy neither rounds nor clamps. It casts, as C does.
            with np.errstate(invalid="ignore"):
                target[...] = np.where(result < 0, result.astype(np.int64).astype(target.dtype), result.astype(np.uint64).astype(target.dtype))
        elif not direct:
            store(target, result)

    for_each(len(boxes), filter_box, thread_count(workers, output.size))


@functools.cache
def _short_reflect_matrix(order: int, length: int) -> Array:
    """scipy's reflecting filter on a short line, as a matrix.

    It runs forwards and then backwards for each pole z. The forward run starts from a sum over the line and its
    reflection, whose last term should be the first sample. scipy has by then overwritten that with the sum so far.
    The slip is of the size z^(2 length), which is up to 1e-2 on a line of two. To match scipy is to repeat it.
    """
    reach = order // 2
    impulse = Field(np.ones((1, 1, 1)), ("zero",))
    (basis,) = b_spline(order, 1).sample(impulse, np.arange(-reach, reach + 1.0)[:, np.newaxis])
    matrix = np.eye(length)
    for z in sorted(root for root in np.roots(basis[:, 0]).real if abs(root) < 1):
        matrix *= (1 - z) * (1 - 1 / z)
        partial = z ** np.arange(length - 1) @ (matrix + z**length * matrix[::-1])[:-1]
        matrix[0] += z / (1 - z ** (2 * length)) * (partial + z ** (length - 1) * (matrix[-1] + z**length * partial))
        for row in range(1, length):
            matrix[row] += z * matrix[row - 1]
        matrix[-1] *= z / (z - 1)
        for row in reversed(range(length - 1)):
            matrix[row] = z * (matrix[row + 1] - matrix[row])
    return matrix
