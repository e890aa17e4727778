"""Turns a grid of samples into coefficients, and keeps missing samples from spreading."""

from __future__ import annotations

import math

import numpy as np

from . import _abi
from ._library import Array, DType, Field, Library, is_readable
from ._space import Space, floats_like, readable_parts

# A sample's effect on an interpolant at least halves with each site, so what lies deeper than this in a hole hardly matters.
_FILLED_LAYERS = 12
# The first layers continue the slope at the hole's edge. Going on so would magnify noise.
_SLOPED_LAYERS = 3


def choose_mode(space: Space, prefilter: str) -> str:
    """The library's mode for a `prefilter` argument, or "none"."""
    choices = ("auto", "none", *_abi.MODES)
    if not isinstance(prefilter, str):
        raise TypeError(f"prefilter must be one of {', '.join(map(repr, choices))}, not {prefilter!r}")
    if prefilter not in choices:
        raise ValueError(f"unknown prefilter {prefilter!r}: the choices are {', '.join(choices)}")
    if prefilter == "interpolate" and not space.library.interpolates:
        raise ValueError(f"{space.library.name} cannot interpolate; use prefilter='fitted' or 'quasi'")
    if prefilter == "none" and any(space.apron):
        raise ValueError("boundary 'extrapolate' is the work of a prefilter, so it cannot go with prefilter='none'")
    if prefilter == "auto":
        return "interpolate" if space.library.interpolates else "quasi"
    return prefilter


def coefficients_of(space: Space, samples: Array, mode: str, fill: complex, workers: int | None, precision: DType | None = None) -> Array:
    """The coefficients for (cosets, *sites, channels). They are the samples' own memory if the mode would only copy them."""
    if samples.size == 0:
        raise ValueError(f"samples must have at least one element along each axis, but the shape is {space.array_of(samples).shape}")
    copies = space.library.is_cardinal if mode == "interpolate" else mode == "quasi" and len(space.summary["quasi_filter"]) == 1
    if mode == "none" or (copies and not any(space.apron)):
        return readable_parts(samples)
    shape = space.grid_shape(samples.shape[1:-1], samples.shape[-1], padded=True)
    coefficients = np.empty_like(samples, floats_like(samples.dtype, precision), shape=shape)
    if not is_readable(samples.real):
        space.without_apron(coefficients)[...] = samples
        samples = space.without_apron(coefficients)
    for own_fill, _, (source, target) in space.real_parts(fill, samples, coefficients):
        rules = space.rules
        if not math.isfinite(own_fill) and mode == "interpolate":
            # Such a fill marks the sites outside as missing. Evaluation still meets it.
            rules, own_fill = tuple("clamp" if rule == "zero" else rule for rule in rules), 0.0
        prefilter_around_holes(space.library, Field(source, rules, own_fill), mode, target, workers)
    return coefficients


def prefilter_around_holes(library: Library, samples: Field, mode: str, coefficients: Array, workers: int | None) -> None:
    """`Library.prefilter`, but where it refuses samples that are not finite, only their own sites' coefficients become NaN."""
    try:
        library.prefilter(samples, mode, coefficients, workers)
    except _abi.NotFiniteError:
        missing = ~np.isfinite(samples.array)
        if not missing.any():
            raise
        aprons = ((wide - length) // 2 for wide, length in zip(coefficients.shape, missing.shape, strict=True))
        inner = coefficients[tuple(slice(width, -width or None) for width in aprons)]
        inner[...] = samples.array
        _fill_holes(inner, missing.copy())
        library.prefilter(Field(inner, samples.rules, samples.fill), mode, coefficients, workers)
        inner[missing] = np.nan


def _fill_holes(grid: Array, unknown: Array) -> None:
    """Estimates each unknown element from its known neighbours, a layer at a time. It overwrites the mask."""
    grid[unknown] = 0
    sites = tuple(range(grid.ndim - 1))
    means = grid.sum(sites, np.float64) / np.maximum(1, math.prod(grid.shape[:-1]) - unknown.sum(sites))
    for depth in range(_FILLED_LAYERS):
        known, layer = ~unknown, np.zeros_like(unknown)
        for axis in sites[1:]:
            lines, known_lines = np.moveaxis(layer, axis, 0), np.moveaxis(known, axis, 0)
            lines[1:] |= known_lines[:-1]
            lines[:-1] |= known_lines[1:]
        at = np.nonzero(layer & unknown)
        if not len(at[0]):
            break
        total, count = np.zeros((2, len(at[0])))
        for axis in sites[1:]:
            # Unknown elements hold 0. A step off the grid comes back to the element itself, which is one of them.
            steps = (at[axis] + step for step in (-2, -1, 1, 2))
            line = [(*at[:axis], np.where((index >= 0) & (index < grid.shape[axis]), index, at[axis]), *at[axis + 1 :]) for index in steps]
            for far, near, opposite in ((line[0], line[1], line[2]), (line[3], line[2], line[1])):
                follows_slope = known[near] & known[far] & ~known[opposite] & (depth < _SLOPED_LAYERS)
                total += grid[near]
                total += np.where(follows_slope, np.subtract(grid[near], grid[far], dtype=np.float64), 0)
                count += known[near]
        grid[at], unknown[at] = total / count, False
    np.copyto(grid, means, where=unknown, casting="same_kind")
