"""Least squares from scattered points, by conjugate gradients on the normal equations.

With A for sampling at the points, W for their weights and R for the roughness, the coefficients c solve
(A'WA + smoothing R) c = A'W values. A' is the splat, so no matrix is ever formed.
"""

from __future__ import annotations

import itertools
import math
import operator
import warnings
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ._abi import FLOAT64
from ._catalog import Lattice, Spline
from ._interpolator import Interpolator
from ._library import Array, Field, precision_of
from ._prefilter import choose_mode
from ._space import Space, as_real, check_fill, floats_like, lengths, numeric
from ._splat import values_at
from ._threads import check_workers


def fit(
    points: ArrayLike,
    values: ArrayLike,
    shape: int | Sequence[int],
    spline: str | Spline = "cubic",
    *,
    smoothing: float = 0,
    weights: ArrayLike | None = None,
    tolerance: float = 1e-10,
    max_iterations: int = 1000,
    boundary: str | Sequence[str] = "mirror",
    fill: complex = 0,
    lattice: Lattice | None = None,
    channel_axis: int | None = None,
    origin: ArrayLike = 0,
    spacing: ArrayLike = 1,
    directions: ArrayLike | None = None,
    workers: int | None = None,
) -> Interpolator:
    """The spline f on a grid that minimises sum(weights * |f(points) - values|^2) + smoothing * roughness.

    The roughness is the sum of the squared second differences of the coefficients, along the lattice's shortest vectors.
    Without smoothing, sites that few points reach are poorly determined. `points`, `values` and `shape` are as for
    `splat`, and the arguments from `boundary` on are `Interpolator`'s.

    The solver stops once the residual of the normal equations has fallen to `tolerance` of its first size.
    It gives a RuntimeWarning if `max_iterations` come first.
    """
    sites, at = lengths(shape), numeric(points, "points", "biuf")
    targets, channel_axis = values_at(at, values, channel_axis)
    space = Space(spline, lattice, len(sites), boundary, channel_axis, origin, spacing, directions)
    space.check_points(at)
    fill, workers = check_fill(fill, targets.dtype), check_workers(workers)
    emphasis = numeric(1 if weights is None else weights, "weights", "biuf")
    if emphasis.shape not in ((), at.shape[:-1]):
        raise ValueError(f"weights must have one number for each point, in the shape {at.shape[:-1]}, not {emphasis.shape}")
    for name, array in (("points", at), ("values", targets)):
        if not np.isfinite(array).all():
            raise ValueError(f"{name} must all be finite; leave out the points where they are not")
    for name, amount in (("weights", emphasis), ("smoothing", smoothing), ("tolerance", tolerance), ("max_iterations", operator.index(max_iterations))):
        array = numeric(amount, name, "biuf")
        if not np.all((array >= 0) & (array < math.inf)):
            raise ValueError(f"{name} must be finite and not negative")
    if "zero" in space.rules and not np.isfinite(fill):
        raise ValueError("under boundary 'zero' the fill is a coefficient of the fit, so it must be finite")
    if at.size == 0:
        raise ValueError("points is empty, so there is nothing to fit")

    grid = np.zeros(space.grid_shape(sites, targets.shape[-1], padded=True), floats_like(targets.dtype, FLOAT64))
    rows = space.to_lattice(at.reshape(-1, space.dimension), sites)
    wanted = as_real(targets.astype(grid.dtype, order="C").reshape(len(rows), -1))
    for own_fill, channels, (part,) in space.real_parts(fill, grid) if fill and "zero" in space.rules else ():
        wanted[:, channels] -= space.library.sample(Field(part, space.rules, own_fill), rows, workers=workers)[0]
    equations = _NormalEquations(space, as_real(grid).shape, rows, np.broadcast_to(emphasis, at.shape[:-1]).reshape(-1, 1), float(smoothing), workers)
    reached = _conjugate_gradients(equations.apply, equations.precondition, equations.spread(wanted), as_real(grid), tolerance, max_iterations)
    if not reached <= tolerance:
        advice = "more smoothing or a coarser grid would determine the coefficients better"
        warnings.warn(f"fit stopped after {max_iterations} iterations with a residual of {reached:.1e}; {advice}", RuntimeWarning, stacklevel=2)
    return Interpolator._of_coefficients(space, grid.astype(floats_like(targets.dtype, precision_of(targets.dtype)), copy=False), fill, workers)


class _NormalEquations:
    def __init__(self, space: Space, shape: tuple[int, ...], points: Array, weights: Array, smoothing: float, workers: int | None) -> None:
        self._space, self._shape, self._points, self._weights, self._smoothing, self._workers = space, shape, points, weights, smoothing, workers
        self._triples = list(_second_differences(space, shape)) if smoothing else []
        density = space.without_apron(np.abs(self.spread(np.ones((len(points), 1)))))
        stiffness = 16 * smoothing * len(self._triples) / shape[0]  # the roughness's greatest eigenvalue
        typical = float(density.mean()) or 1.0
        self._scale = 1 / (density + stiffness / 2 + typical / 100)
        # A basis damps high frequencies, which makes them slow to converge, and its prefilter undoes that. But where the
        # roughness outweighs the damping it slows the solver, and where points are few it favours a wiggly solution.
        is_covered = len(points) > density.size and np.mean(density < typical / 100) < 0.01
        gains = is_covered and stiffness <= 4 * float(Fraction(space.summary["symbol_bound"])) * typical
        self._mode = choose_mode(space, "auto") if gains else "quasi" if any(space.apron) else "none"

    def spread(self, values: Array) -> Array:
        """A'W values."""
        sums = np.zeros((*self._shape[:-1], values.shape[-1]))
        self._space.library.splat(Field(sums, self._space.rules), self._points, values * self._weights, workers=self._workers)
        return sums

    def apply(self, grid: Array) -> Array:
        """(A'WA + smoothing R) grid."""
        result = self.spread(self._space.library.sample(Field(grid, self._space.rules), self._points, workers=self._workers)[0])
        for before, middle, after in self._triples:
            difference = self._smoothing * (grid[before] - 2 * grid[middle] + grid[after])
            result[before] += difference
            result[middle] -= 2 * difference
            result[after] += difference
        return result

    def precondition(self, residual: Array) -> Array:
        """P D P' residual, where P is a prefilter and D divides by the density of the points.

        Every step lies in the range of P, so the aprons of an axis that extrapolates stay as P makes them.
        """
        if self._mode == "none":
            return np.asarray(residual * self._scale)
        samples = Field(np.empty(self._space.without_apron(residual).shape), self._space.rules)
        self._space.library.prefilter_transpose(residual, self._mode, samples, self._workers)
        samples.array *= self._scale
        result = np.empty_like(residual)
        self._space.library.prefilter(samples, self._mode, result, self._workers)
        return result


def _conjugate_gradients(
    apply: Callable[[Array], Array], precondition: Callable[[Array], Array], residual: Array, solution: Array, tolerance: float, most: int
) -> float:
    """Solves for each channel by itself, from a solution of 0. Returns the greatest residual, relative to its first size."""

    def dot(a: Array, b: Array) -> Array:
        return np.asarray(np.einsum("ic,ic->c", a.reshape(-1, a.shape[-1]), b.reshape(-1, b.shape[-1])))

    def ratio(a: Array, b: Array, active: Array) -> Array:
        return np.asarray(np.divide(a, b, out=np.zeros_like(a), where=active & (b > 0)))

    # The products below are squares, which could overflow or vanish for values of an extreme size.
    unit = np.abs(residual).max(tuple(range(residual.ndim - 1)))
    residual /= np.where(unit > 0, unit, 1)
    direction = precondition(residual)
    first = size = dot(residual, direction)
    for _ in range(most):
        active = size > tolerance**2 * first
        if not active.any():
            break
        image = apply(direction)
        step = ratio(size, dot(direction, image), active)
        solution += step * direction
        residual -= step * image
        preconditioned = precondition(residual)
        previous, size = size, dot(residual, preconditioned)
        direction = preconditioned + ratio(size, previous, active) * direction
    solution *= unit
    return math.sqrt(max(0, ratio(size, first, first > 0).max()))


def _shortest_vectors(space: Space) -> list[Array]:
    """The lattice's vectors, one of each opposite pair, up to the least length at which they span the space."""
    period, cosets = np.array(space.library.period), np.array(space.library.cosets)
    nearby = (coset + period * steps for coset in cosets for steps in itertools.product((-1, 0, 1), repeat=space.dimension))
    chosen: list[Array] = []
    for _, shell in itertools.groupby(sorted((v for v in nearby if tuple(v) > tuple(-v)), key=lambda v: int(v @ v)), key=lambda v: int(v @ v)):
        chosen += shell
        if np.linalg.matrix_rank(np.array(chosen)) == space.dimension:
            break
    return chosen


_Index = tuple[int | slice | Array, ...]


def _second_differences(space: Space, shape: tuple[int, ...]) -> Iterator[tuple[_Index, _Index, _Index]]:
    """For each coset and shortest vector, indices of the sites before, at and after each site that has both neighbours."""
    period, cosets = np.array(space.library.period), space.library.cosets
    wraps = [rule == "periodic" for rule in space.rules]
    for vector, coset in itertools.product(_shortest_vectors(space), cosets):
        moves = [np.divmod(coset + sign * vector, period) for sign in (-1, 0, 1)]
        steps = np.array([whole for whole, _ in moves])
        spans = [(0, n) if wrap else (-own.min(), max(-own.min(), n - own.max())) for own, n, wrap in zip(steps.T, shape[1:-1], wraps, strict=True)]
        indices: list[_Index] = []
        for whole, rest in moves:
            if any(wraps):
                sites = np.ix_(*((np.arange(*span) + step) % n for span, step, n in zip(spans, whole, shape[1:-1], strict=True)))
                indices.append((cosets.index(tuple(rest)), *sites))
            else:
                indices.append((cosets.index(tuple(rest)), *(slice(low + step, high + step) for (low, high), step in zip(spans, whole, strict=True))))
        yield indices[0], indices[1], indices[2]
