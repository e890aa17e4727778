"""scipy.ndimage's interpolation, with the same signatures, defaults and results.

    from rules_spline import ndimage  # instead of: from scipy import ndimage

These arguments are common to the functions:

    output: An array to write, or the type of a new one. Integers are rounded half away from zero, and clamped.
    order: The B-spline's degree: 0 to 5 in up to three dimensions, and 0, 1 or 3 in four.
    mode: "constant", "grid-constant", "nearest", "mirror", "reflect", "grid-mirror", "wrap" or "grid-wrap".
    cval: The value outside the input, under "constant" and "grid-constant".
    prefilter: False if the input already holds the coefficients that `spline_filter` gives.
    workers: The number of threads. None uses every core, on a job large enough to gain. scipy has no such argument.
"""

from __future__ import annotations

import math
import operator
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._abi import FLOAT64
from ._arrays import with_channels
from ._degrees import cosine_and_sine
from ._library import Array
from ._scipy_arguments import ArgumentError, AxisError, Output, b_spline, check_order, for_each_axis, make_output, numbers, real_parts
from ._scipy_filter import filter_axis, filter_sites, takes_coefficients
from ._scipy_grids import AxisMap, transform, transform_axes
from ._scipy_modes import find_mode
from ._scipy_points import ScipySpline, evaluate_few
from ._threads import check_workers, for_each, thread_count

__all__ = ["affine_transform", "map_coordinates", "rotate", "shift", "spline_filter", "spline_filter1d", "zoom"]

# A plane of fewer elements does not repay a call of its own.
_SMALL_PLANE = 1 << 14


def spline_filter1d(
    input: ArrayLike, order: int = 3, axis: int = -1, output: Output = np.float64, mode: str = "mirror", *, workers: int | None = None
) -> Array:
    """Returns the coefficients of the splines through the input's lines along one axis. Orders 0 and 1 copy it."""
    order, samples = check_order(order), numbers(input, "input")
    check_workers(workers)
    result = make_output(output, samples, samples.shape)
    if order < 2:
        result[...] = samples
        return result
    rule, axis = find_mode(mode).filter_rule, operator.index(axis)
    if not -samples.ndim <= axis < samples.ndim:
        raise AxisError(f"axis {axis} is out of bounds for array of dimension {samples.ndim}")
    for source, target, _ in real_parts(_apart_from(result, samples), result) if result.size else ():
        filter_axis(source, target, axis % samples.ndim, order, rule, workers)
    return result


def spline_filter(input: ArrayLike, order: int = 3, output: Output = np.float64, mode: str = "mirror", *, workers: int | None = None) -> Array:
    """Returns the coefficients of the spline through the input, which may have any number of dimensions. The order is 2 to 5."""
    order, samples, rule = check_order(order, least=2), numbers(input, "input"), find_mode(mode).filter_rule
    check_workers(workers)
    result = make_output(output, samples, samples.shape)
    if samples.ndim == 0 or samples.size == 0:
        result[...] = samples
        return result
    for source, target, _ in real_parts(_apart_from(result, samples), result):
        if takes_coefficients(target):
            filter_sites(source[..., np.newaxis], target[..., np.newaxis], order, rule, workers)
        else:
            for axis in range(samples.ndim):  # As in scipy, each axis's result takes the output's type.
                filter_axis(target if axis else source, target, axis, order, rule, workers)
    return result


def map_coordinates(
    input: ArrayLike,
    coordinates: ArrayLike,
    output: Output = None,
    order: int = 3,
    mode: str = "constant",
    cval: complex = 0.0,
    prefilter: bool = True,
    *,
    workers: int | None = None,
) -> Array:
    """Returns the input's values at points. coordinates[a] holds their coordinates along axis a, and has the result's shape."""
    samples, points = np.asarray(input), np.asarray(coordinates)
    if output is None and workers in (None, 1) and not (prefilter and order > 1) and isinstance(cval, (int, float)) and isinstance(mode, str):
        few = evaluate_few(samples, points, order, mode, cval.real)
        if few is not None:
            return few
    order, samples, points = check_order(order), numbers(samples, "input"), numbers(points, "coordinates")
    if points.dtype.kind == "c":
        raise TypeError("Complex type not supported for coordinates")
    if samples.ndim < 1 or points.ndim < 2:
        raise ArgumentError("input and output rank must be > 0")
    if len(points) != samples.ndim:
        raise ArgumentError(f"invalid shape for coordinate array: its first axis has length {len(points)}, and the input has {samples.ndim} axes")
    result = make_output(output, samples, points.shape[1:])
    if np.may_share_memory(points, result):
        points = points.copy()
    for spline, target in _splines(samples[..., np.newaxis], result[..., np.newaxis], order, mode, cval, prefilter, workers):
        spline.evaluate(lambda box: [row[box] for row in points], target)
    return result


def affine_transform(
    input: ArrayLike,
    matrix: ArrayLike,
    offset: ArrayLike = 0.0,
    output_shape: Sequence[int] | None = None,
    output: Output = None,
    order: int = 3,
    mode: str = "constant",
    cval: complex = 0.0,
    prefilter: bool = True,
    *,
    workers: int | None = None,
) -> Array:
    """Returns the array whose element i is the input at matrix @ i + offset.

    `matrix` may also be a diagonal, or have the offset as its last column, with or without a last row of (0, ..., 0, 1).
    """
    order, samples = check_order(order), numbers(input, "input")
    if output_shape is None:
        output_shape = output.shape if isinstance(output, np.ndarray) else samples.shape
    s, rank = samples.ndim, len(output_shape)
    if s < 1 or rank < 1:
        raise ArgumentError("input and output rank must be > 0")
    linear = np.array(matrix, FLOAT64)
    if linear.ndim not in (1, 2) or len(linear) < 1:
        raise ArgumentError(f"no proper affine matrix provided: its shape is {linear.shape}")
    if linear.shape in ((s, s + 1), (s + 1, s + 1)):
        if len(linear) > s and linear[s].tolist() != [0] * s + [1]:
            raise ValueError(f"Expected homogeneous transformation matrix of shape {linear.shape}, but bottom row was not equal to {[0] * s + [1]}")
        linear, offset = linear[:s, :s], linear[:s, s]
    if len(linear) != s:
        raise ArgumentError(f"affine matrix has wrong number of rows: {len(linear)}, for an input of {s} axes")
    if linear.shape[-1] != rank:
        raise ArgumentError(f"affine matrix has wrong number of columns: {linear.shape[-1]}, for an output of {rank} axes")
    starts = np.array(for_each_axis(offset, s, "offset"), FLOAT64)
    result = make_output(output, samples, tuple(output_shape))
    for spline, target in _splines(samples[..., np.newaxis], result[..., np.newaxis], order, mode, cval, prefilter, workers):
        if linear.ndim == 2:
            transform(spline, linear, starts, target)
        else:
            transform_axes(spline, [AxisMap(*pair) for pair in zip(linear.tolist(), (starts / linear).tolist(), strict=True)], target)
    return result


def shift(
    input: ArrayLike,
    shift: ArrayLike,
    output: Output = None,
    order: int = 3,
    mode: str = "constant",
    cval: complex = 0.0,
    prefilter: bool = True,
    *,
    workers: int | None = None,
) -> Array:
    """Returns the input moved by `shift` elements: one number, or one for each axis."""
    order, samples = check_order(order), numbers(input, "input")
    maps = [AxisMap(before=-float(step)) for step in for_each_axis(shift, samples.ndim, "shift")]
    result = make_output(output, samples, samples.shape)
    for spline, target in _splines(samples[..., np.newaxis], result[..., np.newaxis], order, mode, cval, prefilter, workers):
        transform_axes(spline, maps, target)
    return result


def zoom(
    input: ArrayLike,
    zoom: ArrayLike,
    output: Output = None,
    order: int = 3,
    mode: str = "constant",
    cval: complex = 0.0,
    prefilter: bool = True,
    *,
    grid_mode: bool = False,
    workers: int | None = None,
) -> Array:
    """Returns the input with each length multiplied by `zoom`: one number, or one for each axis.

    The outermost elements' centres stay in place, or with `grid_mode` their outer faces. This does not remove
    aliasing. `rules_spline.resize` does.
    """
    order, samples = check_order(order), numbers(input, "input")
    if samples.ndim < 1:
        raise ArgumentError("input and output rank must be > 0")
    factors = for_each_axis(zoom, samples.ndim, "zoom")
    if not all(0 <= factor < math.inf for factor in factors):
        raise ValueError(f"zoom must be finite and not negative, not {zoom!r}")
    result = make_output(output, samples, tuple(int(round(length * factor)) for length, factor in zip(samples.shape, factors, strict=True)))  # noqa: RUF046
    if prefilter and all(factor == 1 for factor in factors):
        check_workers(workers)
        result[...] = samples
        return result
    if grid_mode and samples.dtype.kind == "c":
        warnings.warn("As in scipy 1.17, grid_mode has no effect on complex input. Zoom the real and imaginary parts instead.", stacklevel=2)
        grid_mode = False
    if grid_mode and mode in ("constant", "wrap"):
        warnings.warn(f"It is recommended to use mode = grid-{mode} instead of {mode} when grid_mode is True.", stacklevel=2)
    less = 0 if grid_mode else 1
    scales = [(old - less) / (new - less) if new != less else 1.0 for old, new in zip(samples.shape, result.shape, strict=True)]
    for spline, target in _splines(samples[..., np.newaxis], result[..., np.newaxis], order, mode, cval, prefilter, workers):
        transform_axes(spline, [AxisMap(scale, centred=grid_mode) for scale in scales], target)
    return result


def rotate(
    input: ArrayLike,
    angle: float,
    axes: Sequence[int] = (1, 0),
    reshape: bool = True,
    output: Output = None,
    order: int = 3,
    mode: str = "constant",
    cval: complex = 0.0,
    prefilter: bool = True,
    *,
    workers: int | None = None,
) -> Array:
    """Returns the input turned about its centre by `angle` degrees, in the plane of two axes. It may have any number of others.

    With `reshape`, the result is large enough to hold all of the input.
    """
    order, samples, axes = check_order(order), numbers(input, "input"), list(axes)
    if samples.ndim < 2:
        raise ValueError("input array should be at least 2D")
    if len(axes) != 2:
        raise ValueError("axes should contain exactly two values")
    if not all(float(axis).is_integer() for axis in axes):
        raise ValueError("axes should contain only integer values")
    plane = sorted({int(axis) % samples.ndim for axis in axes if -samples.ndim <= axis < samples.ndim})
    if len(plane) != 2:
        raise ValueError(f"invalid rotation plane specified: {axes} are not two axes of an array of {samples.ndim}")
    if not math.isfinite(angle):
        raise ValueError(f"angle must be finite, not {angle}")
    cosine, sine = cosine_and_sine(float(angle))
    matrix = np.array([[cosine, sine], [-sine, cosine]])
    old = new = np.array(samples.shape)[plane]
    if reshape:
        corners = matrix @ (old[:, np.newaxis] * [[0, 0, 1, 1], [0, 1, 0, 1]])
        new = (np.ptp(corners, axis=1) + 0.5).astype(int)
    offset = (old - 1) / 2 - matrix @ ((new - 1) / 2)
    shape = list(samples.shape)
    shape[plane[0]], shape[plane[1]] = new.tolist()
    result = make_output(output, samples, tuple(shape))

    # Planes whose elements interleave in memory turn together, as channels. Others are quicker one at a time.
    source = samples.copy() if samples.ndim > 2 and np.may_share_memory(samples, result) else samples
    sources, targets = with_channels(source, result, plane)
    if abs(sources.strides[-1]) > min(map(abs, sources.strides[-3:-1])) and math.prod(new) >= _SMALL_PLANE:
        sources, targets = (np.moveaxis(array, -1, 0)[..., np.newaxis] for array in (sources, targets))
    batch = sources.shape[:-3]
    threads = thread_count(workers, result.size)
    across = math.prod(batch) >= threads > 1

    def rotate_planes(index: int) -> None:
        at = np.unravel_index(index, batch) if batch else ()
        for spline, target in _splines(sources[at], targets[at], order, mode, cval, prefilter, 1 if across else workers):
            transform(spline, matrix, offset, target)

    for_each(math.prod(batch), rotate_planes, threads if across else 1)
    return result


def _splines(
    samples: Array, output: Array, order: int, mode: str, cval: complex, prefilter: bool, workers: int | None
) -> Iterator[tuple[ScipySpline, Array]]:
    """The spline of each real part of (*sites, channels), with that part of the output. None if the output is empty."""
    boundary = find_mode(mode)
    b_spline(order, samples.ndim - 1)
    check_workers(workers)
    if samples.size == 0 and output.size:
        if boundary.name not in ("constant", "grid-constant"):
            raise ValueError(f"the input has no elements, so mode {mode!r} has none to give")
        samples, boundary = np.full((1,) * (samples.ndim - 1) + samples.shape[-1:], cval), find_mode("nearest")
    if samples.dtype.kind == "c" and np.may_share_memory(samples, output):
        samples = samples.copy()
    for source, target, fill in real_parts(samples, output, cval) if output.size else ():
        yield ScipySpline(source, target, order, boundary, fill, prefilter, workers), target


def _apart_from(output: Array, samples: Array) -> Array:
    """The samples, or a copy if they overlap the output without being the very same elements."""
    same = (samples.ctypes.data, samples.strides, samples.dtype) == (output.ctypes.data, output.strides, output.dtype)
    return samples.copy() if np.may_share_memory(samples, output) and not same else samples
