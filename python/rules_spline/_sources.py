"""Reads windows of a chunked input: from the blocks of a Dask array, or straight from a stored array such as Zarr's."""

from __future__ import annotations

import bisect
import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import dask.array as da
import numpy as np

from ._library import Array, DType
from ._windows import Runs, Window, shape_of

Graph: TypeAlias = dict[tuple[Any, ...], Any]
_Box: TypeAlias = tuple[slice, ...]


class Source:
    """An input. Its `chunk_shape` is that of its largest chunk."""

    def __init__(self, array: Any) -> None:
        if isinstance(array, np.ma.MaskedArray) or isinstance(getattr(array, "_meta", None), np.ma.MaskedArray):
            raise TypeError("input is a masked array, whose mask would be ignored; fill it first")
        # An array in memory becomes blocks, or every task would carry all of it.
        self.is_stored = not isinstance(array, (np.ndarray, da.Array)) and hasattr(array, "shape") and not hasattr(array, "__dask_graph__")
        self.array = array if self.is_stored else da.asarray(array)
        if np.isnan(self.array.shape).any():
            raise ValueError("the input's shape is unknown; call its compute_chunk_sizes() first")
        self.shape: tuple[int, ...] = tuple(self.array.shape)
        self.dtype: DType = np.dtype(self.array.dtype)
        own = getattr(self.array, "chunks", None) or "auto"
        chunks = da.core.normalize_chunks(own, self.shape, dtype=self.dtype)
        self.chunk_shape = tuple(max(1, *lengths) for lengths in chunks)
        self.collections = [] if self.is_stored else [self.array]
        self._edges = [[0, *itertools.accumulate(lengths)] for lengths in chunks]

    def read(self, window: Window) -> Array:
        """The samples of a window of a stored array."""
        parts = list(_boxes([list(_cut(runs, [0, length])) for runs, length in zip(window, self.shape, strict=True)]))
        return _join(shape_of(window), self.dtype, [target for _, _, target in parts], [self.array[box] for _, box, _ in parts])

    def task(self, window: Window, graph: Graph, key: tuple[Any, ...]) -> tuple[Any, ...]:
        """A task that gives the samples of a window. It adds those that it depends on to a graph, under keys made from `key`."""
        if self.is_stored:
            return (functools.partial(self.read, window),)
        keys: list[tuple[Any, ...]] = []
        targets = []
        for block, box, target in _boxes([list(_cut(runs, edges)) for runs, edges in zip(window, self._edges, strict=True)]):
            # With a task for each part, only the part moves between workers, and the block is freed sooner.
            keys.append((f"part-{key[0]}", *key[1:], len(keys)))
            graph[keys[-1]] = (functools.partial(_take, box), (self.array.name, *block))
            targets.append(target)
        return (functools.partial(_join, shape_of(window), self.dtype, targets), keys)


def _cut(runs: Runs, edges: Sequence[int]) -> Iterator[tuple[int, slice, slice]]:
    """Cuts runs at the edges of blocks. Each part is a block's number, a slice of the block, and its place in the window."""
    place = 0
    for run in runs:
        for block in range(bisect.bisect_right(edges, run.start) - 1, bisect.bisect_left(edges, run.stop)):
            start, stop = max(run.start, edges[block]), min(run.stop, edges[block + 1])
            yield block, slice(start - edges[block], stop - edges[block]), slice(place, place + stop - start)
            place += stop - start


def _boxes(cuts: Sequence[Sequence[tuple[int, slice, slice]]]) -> Iterator[tuple[tuple[int, ...], _Box, _Box]]:
    for parts in itertools.product(*cuts):
        block, box, target = zip(*parts, strict=True)
        yield block, box, target


def _take(box: _Box, block: Array) -> Array:
    part = np.asarray(block[box])
    return part if part.shape == block.shape else part.copy()


def _join(shape: tuple[int, ...], dtype: DType, targets: Sequence[_Box], parts: Sequence[Array]) -> Array:
    if len(parts) == 1:
        return np.asarray(parts[0])
    samples = np.empty(shape, dtype)
    for target, part in zip(targets, parts, strict=True):
        samples[target] = part
    return samples
