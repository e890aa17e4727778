"""The spline through a grid of samples, as a function of points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._abi import FLOAT32, FLOAT64, check
from ._arrays import Boxes
from ._catalog import Lattice, Spline
from ._library import Array, Field, address, block_length, precision_of
from ._prefilter import choose_mode, coefficients_of
from ._space import Space, check_fill, floats_like, numeric, readable_parts
from ._threads import check_workers, for_each, thread_count

# So few results need no cutting into blocks.
_ONE_BLOCK = 1 << 12


class Interpolator:
    """The spline through samples on a lattice.

    Args:
        samples: An array of real or complex numbers. On a lattice of several cosets, its first axis lists them.
            A sample that is NaN or infinite spoils only the points whose stencils reach it.
        spline: A family such as "linear" or "cubic", a name from the catalog, or a `Spline`.
        boundary: "mirror", "reflect", "clamp", "periodic", "zero", "bounded" or "extrapolate", or one for each axis.
        fill: The coefficient outside the grid under "zero", and the value outside under "bounded".
        prefilter: "interpolate" passes through the samples, "quasi" applies a short filter, "fitted" a longer and more
            accurate one, and "none" takes them as coefficients. "auto" interpolates if the spline can, and is otherwise "quasi".
        lattice: A lattice's name or generating vectors. It defaults to the spline's own, and to Cartesian for a family.
        channel_axis: The axis of `samples` that lists the channels, if it has one.
        origin, spacing, directions: Lattice coordinates u lie at `origin + directions @ (spacing * u)`.
        workers: The number of threads. None uses every core, on a job large enough to gain.

    Where the samples are already the coefficients, as for "linear", the interpolator reads them in place.
    """

    def __init__(
        self,
        samples: ArrayLike,
        spline: str | Spline = "cubic",
        *,
        boundary: str | Sequence[str] = "mirror",
        fill: complex = 0,
        prefilter: str = "auto",
        lattice: Lattice | None = None,
        channel_axis: int | None = None,
        origin: ArrayLike = 0,
        spacing: ArrayLike = 1,
        directions: ArrayLike | None = None,
        workers: int | None = None,
    ) -> None:
        array = numeric(samples, "samples")
        space = Space(spline, lattice, array.ndim - (channel_axis is not None), boundary, channel_axis, origin, spacing, directions)
        fill, workers = check_fill(fill, array.dtype), check_workers(workers)
        self.__setstate__((space, coefficients_of(space, space.grid_of(array), choose_mode(space, prefilter), fill, workers), fill, workers))

    @classmethod
    def _of_coefficients(cls, space: Space, grid: Array, fill: complex, workers: int | None) -> Interpolator:
        interpolator = cls.__new__(cls)
        interpolator.__setstate__((space, grid, fill, workers))
        return interpolator

    def __getstate__(self) -> tuple[Any, ...]:
        return self._space, self._grid, self._fill, self._workers

    def __setstate__(self, state: tuple[Space, Array, complex, int | None]) -> None:
        self._space, grid, self._fill, self._workers = state
        space, self._grid = self._space, readable_parts(grid)
        self._parts = [(Field(part, space.rules, fill), channels) for fill, channels, (part,) in space.real_parts(self._fill, self._grid)]
        self._sites = space.without_apron(grid).shape[1:-1]
        self._channel_shape = () if space.channel_axis is None else grid.shape[-1:]
        self._precision = precision_of(grid.dtype)
        self._result_types = {precision: floats_like(grid.dtype, precision) for precision in (FLOAT32, FLOAT64)}
        self._is_plain = not space.is_moved and len(self._parts) == 1

    def __repr__(self) -> str:
        return f"<Interpolator: {self._space.library.name} on {self.coefficients.shape} {self._grid.dtype}, boundary {self._space.boundary}>"

    @property
    def coefficients(self) -> Array:
        """The array that evaluation reads, with the samples' axes. An axis that extrapolates has an apron at each end."""
        return self._space.array_of(self._grid)

    def __call__(self, points: ArrayLike) -> Array:
        """The values at points (..., s), as (...) or (..., channels). Column a of the points goes with the array's axis a.

        Results are in single precision if that holds both the coefficients and the points, and otherwise in double.
        """
        return self._evaluate(points, 0)

    def gradient(self, points: ArrayLike) -> Array:
        """The first derivatives by the points' coordinates, as (..., s) or (..., channels, s)."""
        return self._evaluate(points, 1)

    def hessian(self, points: ArrayLike) -> Array:
        """The second derivatives by the points' coordinates, as (..., s, s) or (..., channels, s, s)."""
        return self._evaluate(points, 2)

    def _evaluate(self, given: ArrayLike, order: int) -> Array:
        points, s = self._space.check_points(given), self._space.dimension
        precision = FLOAT64 if points.dtype == FLOAT64 or self._precision == FLOAT64 else precision_of(points.dtype)
        result = np.empty(points.shape[:-1] + self._channel_shape + (s,) * order, self._result_types[precision])
        if 0 < result.size <= _ONE_BLOCK:
            self._evaluate_block(points, order, precision, result)
            return result
        boxes = Boxes(points.shape[:-1], block_length(self._grid.shape[-1] * s**order))

        def evaluate_box(index: int) -> None:
            box = boxes[index]
            self._evaluate_block(points[box], order, precision, result[box])

        for_each(len(boxes), evaluate_box, thread_count(self._workers, result.size))
        return result

    def _evaluate_block(self, points: Array, order: int, precision: np.dtype[Any], result: Array) -> None:
        """Fills a contiguous part of a result."""
        space, s = self._space, self._space.dimension
        if self._is_plain and (order == 0 or result.dtype.kind != "c"):
            self._sample(self._parts[0][0], np.ascontiguousarray(points, precision), order, result)
            return
        rows = points.reshape(-1, s)
        rows = space.to_lattice(rows, self._sites) if space.is_moved else np.ascontiguousarray(rows, precision)
        # The library takes a complex number as two channels, and writes each channel's derivatives together.
        real = np.empty((len(rows), self._grid.shape[-1] * (2 if result.dtype.kind == "c" else 1)) + (s,) * order, rows.dtype)
        for field, channels in self._parts:
            part = real if len(self._parts) == 1 else np.empty_like(real[:, channels])
            self._sample(field, rows, order, part)
            real[:, channels] = part
        with np.errstate(all="ignore"):
            for _ in range(order if space.is_scaled else 0):
                real = (real.reshape(-1, s) @ space.jacobian).reshape(real.shape).swapaxes(-1, -order)
            if result.dtype.kind == "c":
                result.real, result.imag = real[:, 0::2].reshape(result.shape), real[:, 1::2].reshape(result.shape)
            else:
                result[...] = real.reshape(result.shape)

    def _sample(self, field: Field, points: Array, order: int, output: Array) -> None:
        outputs: list[int | None] = [None, None, None]
        outputs[order] = address(output)
        check(self._space.library.sample_unchecked[points.dtype](field.packed, address(points), points.size // self._space.dimension, *outputs))
