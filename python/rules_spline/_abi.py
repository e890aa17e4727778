"""The C library's constants, structs and error codes, as docs/c-api.md gives them."""

from __future__ import annotations

import ctypes
import struct
from typing import Any

import numpy as np

VERSION = 2
MAX_DIMENSION = 4

RULES = {"zero": 0, "clamp": 1, "mirror": 2, "periodic": 3, "reflect": 4, "bounded": 5}
MODES = {"quasi": 0, "interpolate": 1, "fitted": 2}
EXTRAPOLATE = 256
HALF_TO_EVEN, HALF_AWAY = 0, 1

FLOAT32: np.dtype[Any] = np.dtype(np.float32)
FLOAT64: np.dtype[Any] = np.dtype(np.float64)
TYPES: dict[np.dtype[Any], int] = {
    np.dtype(name): code for code, name in enumerate(("float32", "float64", "float16", "uint8", "int8", "uint16", "int16"))
}

# spline_field: data, shape, stride, coset_stride, boundary, reserved; type, channels, channel_stride, fill, reserved.
# Packing bytes is several times quicker than filling a ctypes.Structure, which matters to a call on one point.
FIELD = struct.Struct("P4q4qq4i32xiiqd32x")


class Description(ctypes.Structure):
    """spline_description."""

    _fields_ = (
        ("version", ctypes.c_int32),
        ("dimension", ctypes.c_int32),
        ("coset_count", ctypes.c_int32),
        ("interpolates", ctypes.c_int32),
        ("period", ctypes.c_int32 * MAX_DIMENSION),
        ("can_mirror", ctypes.c_int32 * MAX_DIMENSION),
        ("apron", ctypes.c_int32 * MAX_DIMENSION),
        ("cosets", ctypes.POINTER(ctypes.c_int32)),
        ("order", ctypes.c_int32),
    )


class NotFiniteError(ValueError):
    """The interpolating prefilter met a sample that is NaN or infinite. It has written nothing."""


# The codes that a caller's arguments can cause.
ERRORS: dict[int, tuple[type[Exception], str]] = {
    2: (ValueError, "the array has an axis of length 0"),
    5: (ValueError, "the lattice lacks the reflection that boundary='mirror' needs; use 'clamp'"),
    6: (ValueError, "the array or the count of points is too large to address"),
    7: (ValueError, "the library does not know this prefilter"),
    8: (ValueError, "this spline cannot interpolate; use prefilter='quasi'"),
    9: (NotFiniteError, "a sample or the fill is not finite, or is so large that a coefficient would not be"),
    10: (MemoryError, "the spline's library could not allocate its scratch memory"),
    11: (ValueError, "the output's strides put two elements at one address"),
    12: (ValueError, "no coefficients interpolate under these boundary rules; use another boundary, or prefilter='quasi'"),
    13: (TypeError, "single precision cannot read or write float64 elements"),
    14: (ValueError, "the array has no channels"),
    15: (ValueError, "the boundaries 'reflect' and 'extrapolate' need a lattice of one coset"),
    16: (ValueError, "the output's shape or channels do not fit the input"),
    17: (ValueError, "the affine map has an entry that is not finite, or is so large that a point would not be"),
}


def check(code: int) -> None:
    """Raises the exception for a function's return code, unless it is 0."""
    if code:
        kind, message = ERRORS.get(code, (RuntimeError, f"the spline's library returned error code {code}"))
        raise kind(message)
