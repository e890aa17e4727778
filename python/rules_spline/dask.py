"""`rules_spline.ndimage` for arrays larger than a machine's memory. The results are Dask arrays, with no seams between their chunks.

The arguments are those of `rules_spline.ndimage`, except for these:

    input: A Dask or NumPy array, or a stored one such as Zarr's. Each task reads its own part of a stored array, which
        needs the least memory, since no task then waits for another.
    output: The type of the result.
    chunks: The result's chunks, in any form that Dask takes. By default, each reads about one of the input's.
    workers: The threads within one task. Dask already runs several tasks at once.
"""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import ArrayLike, DTypeLike

from . import ndimage
from ._chunks import Affine, GridChunk, Group, groups_of
from ._library import Array
from ._scipy_grids import AxisMap
from ._sources import Graph, Source
from ._windows import Sampling, Window

__all__ = ["affine_transform", "map_coordinates", "zoom"]

# A default chunk is at least this many halos long, since each chunk reads and filters its halo again.
_HALOS_IN_A_CHUNK = 4


def affine_transform(
    input: Any,
    matrix: ArrayLike,
    offset: ArrayLike = 0.0,
    output_shape: Sequence[int] | None = None,
    output: DTypeLike | None = None,
    order: int = 3,
    mode: str = "constant",
    cval: complex = 0.0,
    prefilter: bool = True,
    *,
    chunks: Any = None,
    workers: int | None = 1,
) -> da.Array:
    """Returns the array whose element i is the input at matrix @ i + offset."""
    source = Source(input)
    shape, s = source.shape if output_shape is None else tuple(map(operator.index, output_shape)), len(source.shape)
    if min(shape, default=0) < 0:
        raise ValueError(f"output_shape must not be negative, but is {shape}")
    trial = ndimage.affine_transform(_empty(source, output), matrix, offset, (0,) * len(shape), output, order, mode, cval, prefilter, workers=workers)
    linear, starts = np.array(matrix, np.float64), np.full(s, offset, np.float64)
    if linear.shape in ((s, s + 1), (s + 1, s + 1)):
        linear, starts = linear[:s, :s], linear[:s, s]
    if linear.ndim == 1 and linear.all():
        affine = Affine.of_axes([AxisMap(*pair) for pair in zip(linear.tolist(), (starts / linear).tolist(), strict=True)])
    else:
        affine = Affine(np.diag(linear) if linear.ndim == 1 else linear, starts)
    if not np.isfinite(np.abs(affine.matrix) @ shape + affine.offset).all():
        raise ValueError("matrix and offset must give finite coordinates")
    return _on_grid("affine_transform", source, Sampling(source.shape, source.dtype, trial.dtype, order, mode, cval, prefilter, workers), affine, shape, chunks)


def zoom(
    input: Any,
    zoom: ArrayLike,
    output: DTypeLike | None = None,
    order: int = 3,
    mode: str = "constant",
    cval: complex = 0.0,
    prefilter: bool = True,
    *,
    grid_mode: bool = False,
    chunks: Any = None,
    workers: int | None = 1,
) -> da.Array:
    """Returns the input with each length multiplied by `zoom`: one number, or one for each axis."""
    source = Source(input)
    trial = ndimage.zoom(_empty(source, output), zoom, output, order, mode, cval, prefilter, grid_mode=grid_mode, workers=workers)
    factors = np.broadcast_to(zoom, len(source.shape))
    shape = tuple(round(float(length * factor)) for length, factor in zip(source.shape, factors, strict=True))
    if prefilter and (factors == 1).all():
        return da.asarray(source.array).astype(trial.dtype).rechunk(chunks or source.chunk_shape)
    centred = bool(grid_mode) and source.dtype.kind != "c"
    less = 0 if centred else 1
    axes = [AxisMap((old - less) / (new - less) if new != less else 1.0, centred=centred) for old, new in zip(source.shape, shape, strict=True)]
    sampling = Sampling(source.shape, source.dtype, trial.dtype, order, mode, cval, prefilter, workers)
    return _on_grid("zoom", source, sampling, Affine.of_axes(axes), shape, chunks)


def map_coordinates(
    input: Any,
    coordinates: Any,
    output: DTypeLike | None = None,
    order: int = 3,
    mode: str = "constant",
    cval: complex = 0.0,
    prefilter: bool = True,
    *,
    chunks: Any = None,
    workers: int | None = 1,
) -> da.Array:
    """Returns the input's values at points. coordinates[a] holds their coordinates along axis a, and has the result's shape.

    The result has the coordinates' chunks, unless `chunks` is given. A chunk's points may lie anywhere. Unless the input
    is a stored array, the call computes the coordinates once, to learn which of the input's chunks each task needs.
    """
    source, points = Source(input), da.asarray(coordinates)
    if np.isnan(points.shape).any():
        raise ValueError("the coordinates' shape is unknown; call their compute_chunk_sizes() first")
    no_points = np.zeros(points.shape[:1] + (0,) * (points.ndim - 1), points.dtype)
    trial = ndimage.map_coordinates(_empty(source, output), no_points, output, order, mode, cval, prefilter, workers=workers)
    sampling = Sampling(source.shape, source.dtype, trial.dtype, order, mode, cval, prefilter, workers)
    own = points.chunks[1:] if chunks is None else da.core.normalize_chunks(chunks, points.shape[1:], dtype=trial.dtype)
    points = points.rechunk((-1, *own))
    # A smooth warp's window is a little larger than a chunk, and should stay in one piece.
    largest = 4 * math.prod(length + 2 * sampling.halo + 2 for length in _least_chunks(source, sampling))
    name = "map_coordinates-" + tokenize(source.array, points, repr(sampling), largest)
    group = functools.partial(groups_of, sampling, largest)
    graph: Graph = {}
    if source.is_stored:
        for index in np.ndindex(*points.numblocks[1:]):
            graph[(name, *index)] = (functools.partial(_read_and_map, source, sampling, group), (points.name, 0, *index))
    else:
        surveys = dask.compute(*(dask.delayed(_windows_of, pure=True)(dask.delayed(group)(block)) for block in points.to_delayed().flat))
        for index, windows in zip(np.ndindex(*points.numblocks[1:]), surveys, strict=True):
            groups, parts = ("group-" + name, *index), [("values-" + name, *index, number) for number in range(len(windows))]
            graph[groups] = (group, (points.name, 0, *index))
            for number, (part, window) in enumerate(zip(parts, windows, strict=True)):
                graph[part] = (functools.partial(_map_group, sampling, number, window), groups, source.task(window, graph, part))
            graph[(name, *index)] = (functools.partial(_gather, sampling, [lengths[i] for lengths, i in zip(own, index, strict=True)]), parts)
    return _array(name, graph, [points, *source.collections], own, sampling)


def _empty(source: Source, output: object) -> Array:
    """An array like the input with no elements. A call of `ndimage` on it checks the other arguments, and tells the result's type."""
    if hasattr(output, "shape") and not isinstance(output, (type, np.dtype)):
        raise TypeError("output must be a type. To write into an array, pass the result to dask.array.store")
    if 0 in source.shape:
        raise ValueError(f"the input has no elements: its shape is {source.shape}")
    return np.zeros((0,) * len(source.shape), source.dtype)


def _least_chunks(source: Source, sampling: Sampling) -> list[int]:
    """The input's chunk shape, with each short length raised to a multiple of itself that repays the halo."""
    return [length * max(1, -(-_HALOS_IN_A_CHUNK * sampling.halo // length)) for length in source.chunk_shape]


def _on_grid(function: str, source: Source, sampling: Sampling, affine: Affine, shape: tuple[int, ...], chunks: Any) -> da.Array:
    if chunks is None:
        lengths, steps = np.array(_least_chunks(source, sampling)), np.abs(affine.matrix)
        # Each of the output's axes follows the input's axis along which it moves most. Shrinking must not make a window larger.
        chunks = tuple(max(1, round(lengths[column.argmax()] / max(1, np.linalg.norm(column)))) for column in steps.T)
    chunks = da.core.normalize_chunks(chunks, shape, dtype=sampling.output)
    if 0 in shape:
        return da.empty(shape, dtype=sampling.output, chunks=chunks)
    chunks = tuple(tuple(length for length in lengths if length) for lengths in chunks)
    name = f"{function}-{tokenize(source.array, repr(sampling), affine.matrix, affine.offset, repr(affine.axes), chunks)}"
    spans = [[range(*ends) for ends in itertools.pairwise(itertools.accumulate(lengths, initial=0))] for lengths in chunks]
    graph: Graph = {}
    for index, box in zip(np.ndindex(*map(len, chunks)), itertools.product(*spans), strict=True):
        chunk, key = GridChunk(sampling, affine, box), (name, *index)
        graph[key] = (chunk.compute, source.task(chunk.window, graph, key))
    return _array(name, graph, source.collections, chunks, sampling)


def _array(name: str, graph: Graph, needs: Sequence[da.Array], chunks: Any, sampling: Sampling) -> da.Array:
    return da.Array(HighLevelGraph.from_collections(name, graph, needs), name, chunks, meta=np.empty((0,) * len(chunks), sampling.output))


def _windows_of(groups: Sequence[Group]) -> list[Window]:
    return [group.window for group in groups]


def _map_group(sampling: Sampling, number: int, window: Window, groups: Sequence[Group], samples: Array) -> tuple[Array, Array]:
    if _windows_of(groups)[number : number + 1] != [window]:
        raise RuntimeError("the coordinates have changed since map_coordinates was called; persist them first")
    return groups[number].places, groups[number].compute(sampling, samples)


def _gather(sampling: Sampling, shape: Sequence[int], parts: Sequence[tuple[Array, Array]]) -> Array:
    result = np.empty(math.prod(shape), sampling.output)
    if sum(len(places) for places, _ in parts) != result.size:
        raise RuntimeError("the coordinates have changed since map_coordinates was called; persist them first")
    for places, values in parts:
        result[places] = values
    return result.reshape(shape)


def _read_and_map(source: Source, sampling: Sampling, group: functools.partial[list[Group]], coordinates: Array) -> Array:
    return _gather(sampling, coordinates.shape[1:], [(part.places, part.compute(sampling, source.read(part.window))) for part in group(coordinates)])
