"""Sampling, splatting and prefiltering of NumPy arrays that are laid out as PyTorch's are.

A grid is (batch, channels, cosets, *sites), and points are (batch, points, s). All the arrays of a call have one type.
"""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ._abi import NotFiniteError, check
from ._library import Array, DType, Field, Library, address, block_length
from ._threads import for_each, thread_count


@dataclass(frozen=True)
class Placement:
    """Takes each coordinate x to the lattice coordinate (x + before) * scale + after."""

    before: float = 0
    scale: Sequence[float] | None = None
    after: Sequence[float] | None = None
    last: Sequence[float] | None = None
    """If given, the derivatives are 0 along an axis on which the result is exactly 0 or `last`."""
    clips: bool = False
    """Whether a result beyond 0 or `last` moves there."""
    rounds: bool = False
    """Whether a result goes to the nearest whole number, and at a tie to the even one."""


class _Placer:
    """A placement for blocks of points. NumPy is slow along rows as short as a point, so its numbers are repeated to the shape of a block."""

    def __init__(self, placement: Placement, length: int, dtype: DType) -> None:
        self.placement = placement
        self.scale, self.after, self.last = (
            None if row is None else np.tile(np.array(row, dtype), (length, 1)) for row in (placement.scale, placement.after, placement.last)
        )

    def place(self, points: Array) -> Array:
        placement, count = self.placement, len(points)
        if placement == Placement():
            return np.ascontiguousarray(points)
        placed = np.add(points, placement.before, order="C")
        if self.scale is not None:
            placed *= self.scale[:count]
        if self.after is not None:
            placed += self.after[:count]
        if placement.clips and self.last is not None:
            np.maximum(np.minimum(placed, self.last[:count], out=placed), 0, out=placed)
        return np.rint(placed, out=placed) if placement.rounds else placed

    def slopes(self, placed: Array) -> Array | None:
        """The derivatives of the placed coordinates by the given ones, or None if they are all 1."""
        slopes = None if self.scale is None else self.scale[: len(placed)]
        if self.last is None:
            return slopes
        free: Array = (placed != 0) & (placed != self.last[: len(placed)])
        return free if slopes is None else slopes * free


@dataclass(frozen=True)
class Operator:
    """A spline under boundary rules."""

    library: Library
    rules: tuple[str, ...]
    fill: float
    workers: int | None
    most_threads: int
    """It bounds the choice that `workers=None` leaves open."""
    is_cheap: bool
    """Whether the spline is a tensor product."""
    placement: Placement = Placement()

    def _field(self, grid: Array) -> Field:
        return Field(np.moveaxis(grid, 0, -1), self.rules, self.fill)

    def _threads(self, elements: int) -> int:
        return self.workers or min(self.most_threads, thread_count(None, elements))

    def _parts(self, grid: Array) -> list[tuple[slice, Field]]:
        """The channels that go to the library together. Where its weights are cheap, one at a time saves interleaving the results."""
        apart = self.is_cheap and abs(grid.strides[0]) != grid.itemsize
        spans = [slice(channel, channel + 1) for channel in range(len(grid))] if apart else [slice(0, len(grid))]
        return [(span, self._field(grid[span])) for span in spans]

    def sample(self, grids: Array, points: Array, order: int, weights: Array | None = None) -> Array:
        """The derivatives of an order, as (batch, channels, points) and an axis of s for each order.

        With weights (batch, channels, points), the order is 1, and the channels' weighted gradients are summed to (batch, points, s).
        """
        (batch, count, s), channels = points.shape, grids.shape[1]
        result = np.empty((batch, channels, count) + (s,) * order if weights is None else points.shape, points.dtype)
        if not channels * batch * count:
            return np.zeros_like(result)
        length = min(count, _block_length(channels))
        blocks, placer, parts = -(-count // length), _Placer(self.placement, length, points.dtype), [self._parts(grid) for grid in grids]

        def sample_part(field: Field, placed: Array, target: Array | None) -> Array:
            """Returns (channels, points, ...), which is the target if the library can write that."""
            if target is None or len(target) > 1:
                target = np.empty((len(placed), field.array.shape[-1]) + (s,) * order, points.dtype).swapaxes(0, 1)
            outputs = (target.ctypes.data if order == other else None for other in range(3))
            check(self.library.sample_unchecked[points.dtype](field.packed, address(placed), len(placed), *outputs))
            return target

        def sample_block(index: int) -> None:
            item, block = divmod(index, blocks)
            rows = slice(block * length, (block + 1) * length)
            target = result[item, :, rows] if weights is None else result[item, np.newaxis, rows]
            with np.errstate(all="ignore"):
                placed = placer.place(points[item, rows])
                for span, field in parts[item]:
                    if weights is None:
                        target[span] = sample_part(field, placed, target[span])  # NumPy skips a copy onto itself.
                    else:
                        _add_weighted(sample_part(field, placed, None), weights[item, span, rows], target[0], first=span.start == 0)
                if order and (slopes := placer.slopes(placed)) is not None:
                    target *= slopes if order == 1 else slopes[:, :, np.newaxis] * slopes[:, np.newaxis]

        for_each(batch * blocks, sample_block, self._threads(batch * channels * count))
        return result

    def splat(self, like: Array, points: Array, shares: Array, order: int) -> Array:
        """The transpose of `sample` at the order 0 or 1, as grids with the shape and the order of axes of `like`.

        Threads share out the batch. Sharing one grid among them needs the points sorted, which costs more than a linear splat does.
        """
        sums, (batch, count, _) = _empty_like(like, like.shape), points.shape
        sums.fill(0)
        if not shares.size:
            return sums
        length = min(count, _block_length(like.shape[1]))
        placer, splat = _Placer(self.placement, length, points.dtype), _plain_splat(self.library)[points.dtype]

        def splat_item(item: int) -> None:
            parts = self._parts(sums[item])
            for rows in (slice(first, first + length) for first in range(0, count, length)):
                with np.errstate(all="ignore"):
                    placed, block = placer.place(points[item, rows]), shares[item, :, rows]
                    if order and (slopes := placer.slopes(placed)) is not None:
                        block = block * slopes
                for span, field in parts:
                    own = np.ascontiguousarray(block[span].swapaxes(0, 1))
                    values = np.zeros(own.shape[:2], own.dtype) if order else own
                    check(splat(field.packed, address(placed), len(placed), address(values), address(own) if order else None, field.array.ctypes.data))

        for_each(batch, splat_item, self._threads(shares.size))
        return sums

    def filter(self, grids: Array, mode: str, shape: Sequence[int], *, transposed: bool) -> Array:
        """The prefilter or its transpose, as grids of a shape. A channel that cannot be interpolated for a NaN or an infinity becomes NaN."""
        result, threads = _empty_like(grids, shape), self._threads(grids.size)

        def filter_channels(source: Array, target: Array) -> None:
            try:
                if transposed:
                    self.library.prefilter_transpose(np.moveaxis(source, 0, -1), mode, self._field(target), threads)
                else:
                    self.library.prefilter(self._field(source), mode, np.moveaxis(target, 0, -1), threads)
            except NotFiniteError:
                target[...] = np.nan
                for channel in range(len(source)) if len(source) > 1 else ():
                    filter_channels(source[channel : channel + 1], target[channel : channel + 1])

        for source, target in zip(grids, result, strict=True) if result.size else ():
            filter_channels(source, target)
        return result


def _empty_like(grids: Array, shape: Sequence[int]) -> Array:
    """Grids whose axes lie in memory in the same order, since the library is quickest along its first axis. The batch always comes first."""
    axes = [0, *sorted(range(1, grids.ndim), key=lambda axis: -abs(grids.strides[axis]))]
    return np.empty([shape[axis] for axis in axes], grids.dtype).transpose(np.argsort(axes))


def _block_length(channels: int) -> int:
    return block_length(1 + channels // 4)


@functools.cache
def _plain_splat(library: Library) -> dict[DType, Callable[..., int]]:
    pointer = ctypes.c_void_p
    return library._bind("splat", pointer, pointer, ctypes.c_size_t, pointer, pointer, pointer)


def _add_weighted(gradients: Array, weights: Array, total: Array, *, first: bool) -> None:
    """Adds gradients (channels, points, s) times weights (channels, points) into (points, s), which at `first` holds nothing yet."""
    for channel, (gradient, weight) in enumerate(zip(gradients, weights, strict=True)):
        product = total if first and not channel else np.empty_like(total)
        for axis in range(total.shape[1]):
            np.multiply(gradient[:, axis], weight, out=product[:, axis])
        if product is not total:
            total += product
