"""The binding of one spline's C library.

Every grid here is an array of the shape (cosets, *sites, channels), with any strides. Its axis
1 + a is the library's axis a, which is column a of the points. Points are in lattice coordinates.
The methods check whatever could make the library read or write outside an array.
"""

from __future__ import annotations

import ctypes
import functools
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _catalog
from ._abi import FLOAT32, FLOAT64
from ._threads import call_with_threads, for_each, thread_count

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = "np.dtype[Any]"

# Points go in blocks of about this many results: few enough to stay in the cache and for Ctrl-C to
# be noticed, and enough to repay the Python between two calls.
_BLOCK_NUMBERS = 1 << 16
# A splat's points go in runs of about this many numbers, which bounds the copy of those that need converting.
_SPLAT_NUMBERS = 1 << 21

# It serves only writable arrays in C order, but takes a third of the time of `array.ctypes`.
_first_byte: Callable[[Any], ctypes.c_char] = ctypes.c_char.from_buffer


def address(array: Array) -> int:
    """The address of an array's first element."""
    try:
        return ctypes.addressof(_first_byte(array))
    except (TypeError, ValueError):
        return array.ctypes.data


def is_readable(array: Array) -> bool:
    """Whether the library can use an array where it lies."""
    return array.dtype in _abi.TYPES and math.gcd(*array.strides) % array.itemsize == 0


def precision_of(dtype: DType) -> DType:
    """float32 if it holds every value of a type, or of its real part, and otherwise float64."""
    return FLOAT32 if dtype.itemsize <= {"f": 4, "c": 8}.get(dtype.kind, 2) else FLOAT64


def readable(array: Array) -> Array:
    """An array of real numbers itself if the library can read it, and otherwise a copy that it can."""
    if array.dtype.kind == "b":
        return array.view(np.uint8)
    if is_readable(array):
        return array
    native = array.dtype.newbyteorder("=")
    return array.astype(native if native in _abi.TYPES else FLOAT64)


def block_length(numbers_per_point: int) -> int:
    """The number of points in a block."""
    return max(64, _BLOCK_NUMBERS // numbers_per_point // 64 * 64)


@functools.lru_cache(maxsize=64)
def pack_field(data: int, shape: tuple[int, ...], strides: tuple[int, ...], dtype: DType, rules: tuple[str, ...], fill: float) -> bytes | None:
    """The bytes of a spline_field, or None if the library cannot use such an array."""
    if dtype not in _abi.TYPES or any(stride % dtype.itemsize for stride in strides):
        return None
    if shape[-1] >= 1 << 31:
        raise ValueError(f"{shape[-1]} channels are too many")
    coset_step, *steps, channel_step = (stride // dtype.itemsize for stride in strides)
    unused = (0,) * (_abi.MAX_DIMENSION - len(rules))
    grid = (data, *shape[1:-1], *unused, *steps, *unused, coset_step, *(_abi.RULES[rule] for rule in rules), *unused)
    return _abi.FIELD.pack(*grid, _abi.TYPES[dtype], shape[-1], channel_step if shape[-1] > 1 else 1, fill)


class Field:
    """A grid with a boundary rule for each axis and a fill: the C library's spline_field.

    It shares the array's memory, which must be `readable`. `rules` holds keys of `_abi.RULES`.
    """

    __slots__ = ("array", "fill", "packed", "rules")

    def __init__(self, array: Array, rules: Sequence[str], fill: float = 0.0) -> None:
        if array.ndim != len(rules) + 2 or len(rules) > _abi.MAX_DIMENSION:
            raise ValueError(f"an array of shape {array.shape} is not (cosets, *sites, channels) for {len(rules)} axes")
        self.array, self.rules, self.fill = array, tuple(rules), fill
        packed = pack_field(array.ctypes.data, array.shape, array.strides, array.dtype, self.rules, float(fill))
        if packed is None:
            raise TypeError(f"the library cannot use an array of {array.dtype} with strides {array.strides}")
        self.packed = packed

    def __reduce__(self) -> tuple[type[Field], tuple[Array, tuple[str, ...], float]]:
        return Field, (self.array, self.rules, self.fill)  # `packed` holds an address, which a copy must not keep.


class Library:
    """A spline's functions, and what the library says of itself. `load` makes one."""

    def __init__(self, name: str, path: Path) -> None:
        self.name = name
        self._shared = ctypes.CDLL(str(path))
        describe = self._shared[f"{self.name}_describe"]
        describe.restype = ctypes.POINTER(_abi.Description)
        about = describe().contents
        if about.version < _abi.VERSION:
            raise ValueError(f"{path} has version {about.version} of the C interface, and this package needs {_abi.VERSION}")
        s = about.dimension
        self.dimension: int = s
        self.order: int = about.order
        self.interpolates = bool(about.interpolates)
        self.period: tuple[int, ...] = tuple(about.period[:s])
        self.apron: tuple[int, ...] = tuple(about.apron[:s])
        self.can_mirror = tuple(map(bool, about.can_mirror[:s]))
        self.cosets: tuple[tuple[int, ...], ...] = tuple(tuple(about.cosets[c * s : (c + 1) * s]) for c in range(about.coset_count))

        pointer, size, integer = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
        # The C function itself, by precision, for callers that lay out their own blocks of points. It checks no sizes.
        self.sample_unchecked = self._bind("sample", pointer, pointer, size, pointer, pointer, pointer)
        self._splat = self._bind("splat_parallel", pointer, pointer, size, pointer, pointer, pointer, pointer)
        self._resample = self._bind("resample_parallel", pointer, pointer, pointer, pointer, integer, pointer)
        self._prefilter = self._bind("prefilter_field", pointer, integer, pointer, pointer, pointer)
        self._transpose = self._bind("prefilter_transpose", pointer, integer, pointer, pointer, pointer)

    def _bind(self, function: str, *parameters: type[Any]) -> dict[DType, Callable[..., int]]:
        prototype = ctypes.CFUNCTYPE(ctypes.c_int, *parameters)
        return {dtype: prototype((f"{self.name}_{function}_f{8 * dtype.itemsize}", self._shared)) for dtype in (FLOAT32, FLOAT64)}

    def _check_grid(self, field: Field) -> None:
        if len(field.rules) != self.dimension or len(field.array) != len(self.cosets):
            raise ValueError(f"{self.name} needs {len(self.cosets)} cosets of {self.dimension} axes, not the shape {field.array.shape[:-1]}")

    def _check_points(self, points: Array) -> None:
        if points.ndim != 2 or points.shape[1] != self.dimension:
            raise ValueError(f"points must have the shape (n, {self.dimension}), not {points.shape}")

    @staticmethod
    def _check_output(array: Array, *, of_floats: bool) -> None:
        if not array.flags.writeable:
            raise ValueError("the output is read-only")
        if of_floats and array.dtype not in (FLOAT32, FLOAT64):
            raise TypeError(f"the output must be float32 or float64, not {array.dtype}")

    @functools.cached_property
    def is_cardinal(self) -> bool:
        """Whether the basis is 1 at its own site and 0 at every other, so that samples are their own coefficients."""
        weights = np.zeros((len(self.cosets), *(2 * apron + 3 for apron in self.apron), 1))
        self.splat(Field(weights, ("periodic",) * self.dimension), np.zeros((1, self.dimension)), np.ones((1, 1)))
        weights.flat[0] -= 1
        return bool(np.abs(weights).max() < 1e-14)

    def sample(self, field: Field, points: Array, orders: Sequence[int] = (0,), workers: int | None = None) -> tuple[Array, ...]:
        """The derivatives of each of `orders` at points (n, s): 0 gives (n, channels), 1 (n, channels, s), and 2 (n, channels, s, s).

        The results are float32 if that holds both the field and the points, and otherwise float64.
        """
        self._check_grid(field)
        self._check_points(points)
        precision = np.promote_types(precision_of(field.array.dtype), precision_of(points.dtype))
        count, channels = len(points), field.array.shape[-1]
        results = {order: np.empty((count, channels) + (self.dimension,) * order, precision) for order in orders}
        length = block_length(max(1, channels) * self.dimension ** max(orders))

        def sample_block(index: int) -> None:
            rows = slice(index * length, (index + 1) * length)
            block = np.ascontiguousarray(points[rows], precision)
            outputs = (address(results[order][rows]) if order in results else None for order in range(3))
            _abi.check(self.sample_unchecked[precision](field.packed, address(block), len(block), *outputs))

        for_each(-(-count // length), sample_block, thread_count(workers, count * channels))
        return tuple(results[order] for order in orders)

    def splat(self, sums: Field, points: Array, values: Array, gradients: Array | None = None, workers: int | None = None) -> None:
        """Adds the transpose of `sample` into `sums`, in its precision. `values` is (n, channels), and `gradients` (n, channels, s)."""
        self._check_grid(sums)
        self._check_points(points)
        self._check_output(sums.array, of_floats=True)
        count, channels, precision = len(points), sums.array.shape[-1], sums.array.dtype
        if values.shape != (count, channels) or (gradients is not None and gradients.shape != (count, channels, self.dimension)):
            raise ValueError(f"the values or gradients do not fit {count} points and {channels} channels")

        def splat_rows(rows: slice, threads: int | None) -> int:
            arrays = [None if array is None else np.ascontiguousarray(array[rows], precision) for array in (points, values, gradients)]
            at, of_values, of_gradients = (None if array is None else address(array) for array in arrays)
            return self._splat[precision](sums.packed, at, len(points[rows]), of_values, of_gradients, sums.array.ctypes.data, threads)

        length = max(1, _SPLAT_NUMBERS // (self.dimension + channels))
        for first in range(0, count, length):
            _abi.check(call_with_threads(functools.partial(splat_rows, slice(first, first + length)), workers, count * channels))

    def prefilter(self, samples: Field, mode: str, coefficients: Array, workers: int | None = None) -> None:
        """Writes the coefficients for `samples`, under its rules. `mode` is a key of `_abi.MODES`.

        `coefficients` is float32 or float64, and may share the samples' memory. An axis along which
        it is longer than the samples, by `apron` at each end, is extrapolated.
        """
        self._filter(self._prefilter, samples, mode, Field(coefficients, samples.rules), workers)

    def prefilter_transpose(self, coefficients: Array, mode: str, samples: Field, workers: int | None = None) -> None:
        """Overwrites `samples` with the transpose of `prefilter`, under the rules of `samples`, applied to `coefficients`."""
        self._filter(self._transpose, Field(coefficients, samples.rules), mode, samples, workers)

    def _filter(self, functions: dict[DType, Callable[..., int]], source: Field, mode: str, target: Field, workers: int | None) -> None:
        self._check_grid(source)
        self._check_grid(target)
        self._check_output(target.array, of_floats=True)
        code = _abi.MODES[mode] + (_abi.EXTRAPOLATE if source.array.shape != target.array.shape else 0)
        call = functools.partial(functions[target.array.dtype], source.packed, code, target.packed, target.array.ctypes.data)
        _abi.check(call_with_threads(call, workers, target.array.size))

    def resample(
        self, field: Field, affine: ArrayLike, output: Array, rounding: int = _abi.HALF_TO_EVEN, workers: int | None = None, precision: DType = FLOAT32
    ) -> None:
        """Sets output[i] to the spline at affine @ (i, 1). `output` is (*sites, channels), and `affine` (s, s + 1).

        The arithmetic is float64 if the field, the output or `precision` is.
        """
        self._check_grid(field)
        self._check_output(output, of_floats=False)
        matrix = np.asarray(affine, FLOAT64)
        if matrix.shape != (self.dimension, self.dimension + 1):
            raise ValueError(f"the affine map must have the shape {(self.dimension, self.dimension + 1)}, not {matrix.shape}")
        if output.size == 0:
            return
        layout = Field(output[np.newaxis], field.rules)
        function = self._resample[FLOAT64 if FLOAT64 in (field.array.dtype, output.dtype) else precision]
        _abi.check(
            call_with_threads(
                lambda threads: function(field.packed, matrix.tobytes(), layout.packed, output.ctypes.data, rounding, threads), workers, output.size
            )
        )


def load(spline: str | _catalog.Spline, lattice: _catalog.Lattice | None = None, dimension: int | None = None) -> Library:
    """The library that `_catalog.find` gives for these arguments. Each is loaded once."""
    found = _catalog.find(spline, lattice, dimension)
    return _open(found.name, found.path)


_open = functools.cache(Library)
