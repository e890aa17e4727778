"""Cuts arrays into parts, and stores numbers in them, with no copy of a whole array."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ._library import Array


class Boxes:
    """Cuts a shape into boxes of at most `size` elements, each a run in C order. boxes[i] is a tuple of slices."""

    def __init__(self, shape: Sequence[int], size: int) -> None:
        self._shape = shape
        self._extents: list[int] = []
        for length in reversed(shape):
            self._extents.insert(0, max(1, min(length, size)))
            size //= max(1, length)
        self._counts = [-(-length // extent) for length, extent in zip(shape, self._extents, strict=True)]

    def __len__(self) -> int:
        return math.prod(self._counts)

    def __iter__(self) -> Iterator[tuple[slice, ...]]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> tuple[slice, ...]:
        box: list[slice] = []
        for axis in reversed(range(len(self._shape))):
            index, place = divmod(index, self._counts[axis])
            first = place * self._extents[axis]
            box.insert(0, slice(first, min(first + self._extents[axis], self._shape[axis])))
        return tuple(box)


def with_channels(source: Array, target: Array, axes: Sequence[int]) -> tuple[Array, Array]:
    """Views of two arrays as (*batch, *axes, channels), where the batch and the channels are all their other axes.

    The other axes are the same length in both. The channels take the longest run of them that one stride can step through.
    """
    others = sorted((a for a in range(source.ndim) if a not in axes), key=lambda a: -abs(target.strides[a]))
    runs: list[list[int]] = [[]]
    for a in others:
        if not runs[-1] or any(array.strides[runs[-1][-1]] != array.strides[a] * array.shape[a] for array in (source, target)):
            runs.append([])
        runs[-1].append(a)
    run = max(reversed(runs), key=lambda run: math.prod(source.shape[a] for a in run))
    order = [*(a for a in others if a not in run), *axes]

    def view(array: Array) -> Array:
        return array.transpose(*order, *run).reshape(*(array.shape[a] for a in order), math.prod(array.shape[a] for a in run))

    return view(source), view(target)


def store(target: Array, values: Array) -> None:
    """Writes real values. Integers are rounded half away from zero and clamped, and NaN becomes 0."""
    if target.dtype.kind == "b":
        # scipy.ndimage truncates. The margin keeps a sum of weights that rounds to just below 1 true.
        target[...] = np.abs(values) >= 1 - 1e-9
    elif target.dtype.kind in "iu":
        limits = np.iinfo(target.dtype)
        moved = np.copysign(0.5, values, dtype=np.float64)  # The cast truncates, so this makes it round.
        moved += values
        # The greatest 64-bit integers are not doubles, so clamping to a double falls short of them.
        too_great = moved >= float(limits.max) if target.itemsize == 8 else False
        np.clip(moved, float(limits.min), math.nextafter(limits.max + 1, 0), out=moved)
        np.copyto(moved, 0, where=np.isnan(moved))
        target[...] = moved
        if np.any(too_great):
            target[too_great] = limits.max
    else:
        with np.errstate(over="ignore"):
            target[...] = values
