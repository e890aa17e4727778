"""Checks the arguments of `rules_spline.ndimage`, and raises what scipy.ndimage would."""

from __future__ import annotations

import functools
import operator
import warnings
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._library import Array, Library, load

Output: TypeAlias = "Array | DTypeLike | None"

_FAMILIES = ("nearest", "linear", "quadratic", "cubic", "quartic", "quintic")


class ArgumentError(ValueError, RuntimeError):
    """A bad argument for which scipy.ndimage raises RuntimeError. Code that catches either kind keeps working."""


class UnsupportedError(ValueError, NotImplementedError):
    """A call that scipy.ndimage can make, and this package cannot."""


class AxisError(ValueError, IndexError):
    """An axis that the array does not have."""


def check_order(order: int, least: int = 0) -> int:
    order = operator.index(order)
    if not least <= order <= 5:
        raise ArgumentError(f"spline order not supported: it must be from {least} to 5, not {order}")
    return order


def has_b_spline(order: int, dimension: int) -> bool:
    return 1 <= dimension <= 3 or (dimension == 4 and order in (0, 1, 3))


@functools.cache
def b_spline(order: int, dimension: int) -> Library:
    """The library of the B-spline that scipy calls `order`, which is its degree."""
    if dimension < 1:
        raise ArgumentError("input and output rank must be > 0")
    if not has_b_spline(order, dimension):
        raise UnsupportedError(f"order {order} in {dimension} dimensions is not supported: orders 0 to 5 work in up to three, and 0, 1 and 3 in four")
    return load(_FAMILIES[order], None, dimension)


def numbers(value: ArrayLike, name: str) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "biufc":
        raise ArgumentError(f"data type not supported: {name} must hold numbers, not {array.dtype}")
    return array


def for_each_axis(value: Any, rank: int, name: str) -> list[Any]:
    """One number for each axis, from a sequence of them or from one for all."""
    values = list(value) if np.iterable(value) and not isinstance(value, str) else [value] * rank
    if len(values) != rank:
        raise ArgumentError(f"sequence argument must have length equal to input rank: {name} has {len(values)} entries for {rank} axes")
    if any(np.ndim(entry) or np.asarray(entry).dtype.kind in "cSU" for entry in values):
        raise ArgumentError(f"no proper {name} provided: it must be a real number, or one for each axis")
    return values


def make_output(output: Output, samples: Array, shape: tuple[int, ...]) -> Array:
    """The array that `output` is, or a new one of the type that it names."""
    if output is None:
        return np.empty(shape, samples.dtype.type)
    is_complex = samples.dtype.kind == "c"
    if isinstance(output, (type, np.dtype, str)):
        dtype = np.dtype(output)
        if is_complex and dtype.kind != "c" and not isinstance(output, str):
            warnings.warn("promoting specified output dtype to complex", stacklevel=3)
            dtype = np.promote_types(dtype, np.complex64)
        array = np.empty(shape, dtype)
    else:
        array = np.asarray(output)
    if array.shape != shape:
        raise ArgumentError(f"output shape not correct: it must be {shape}, not {array.shape}")
    if is_complex and array.dtype.kind != "c":
        raise ArgumentError("output must have complex dtype")
    if array.dtype.kind not in "biufc":
        raise ArgumentError(f"output must have numeric dtype, not {array.dtype}")
    if array.dtype.kind == "c" and not is_complex:
        raise ArgumentError("data type not supported: the output is complex, and the input is not")
    if not array.flags.writeable:
        raise ValueError("output array is read-only")
    return array


def real_parts(samples: Array, output: Array, cval: complex = 0.0) -> list[tuple[Array, Array, float]]:
    """The real problems that make up a call: itself, or its real and imaginary parts."""
    if isinstance(cval, str) or (samples.dtype.kind != "c" and np.iscomplexobj(cval)):
        raise TypeError(f"cval must be a number, and real unless the input is complex, not {cval!r}")
    number = complex(cval)
    if samples.dtype.kind == "c":
        return [(samples.real, output.real, number.real), (samples.imag, output.imag, number.imag)]
    return [(samples, output, number.real)]
