"""Splines on PyTorch's CPU tensors, which differentiate twice by both the points and the coefficients.

A grid of s axes has the shape (*sites), (channels, *sites) or (batch, channels, *sites). On a lattice of several
cosets, an axis that lists them comes just before the sites. `spline`, `boundary`, `fill` and `lattice` are those of
`rules_spline.Interpolator`. Results are float32 if that holds every input, and otherwise float64. `workers=None` uses
up to `torch.get_num_threads()` threads.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor

from ._abi import FLOAT64
from ._autograd import Filter, Sample
from ._batches import Operator, Placement
from ._catalog import Lattice, Spline, is_family
from ._prefilter import choose_mode
from ._space import Space, check_fill
from ._threads import check_workers

__all__ = ["grid_sample", "prefilter", "sample"]


def sample(
    coefficients: Tensor,
    points: Tensor,
    spline: str | Spline = "cubic",
    *,
    boundary: str | Sequence[str] = "mirror",
    fill: float = 0,
    lattice: Lattice | None = None,
    workers: int | None = None,
) -> Tensor:
    """Returns the spline with these coefficients at points in lattice coordinates. Column a goes with the sites' axis a.

    | coefficients | points | result |
    |---|---|---|
    | (*sites) | (..., s) | (...) |
    | (channels, *sites) | (..., s) | (channels, ...) |
    | (batch, channels, *sites) | (batch, ..., s) | (batch, channels, ...) |

    A batch of 1 serves every item of the other argument. To pass through samples, `prefilter` them first, under the same boundary.
    """
    coefficients, points = _as_floats(coefficients=coefficients, points=points)
    if points.ndim == 0:
        raise ValueError("points must have the shape (..., s), and this is a single number")
    space = Space(spline, lattice, points.shape[-1], boundary, None)
    if points.shape[-1] != space.dimension:
        raise ValueError(f"points must have the shape (..., {space.dimension}), not {tuple(points.shape)}")
    grids, leading = _as_grids(coefficients, space, "coefficients")
    if len(leading) < 2:
        points = points[None]
    elif points.ndim < 2 or (len(points) != len(grids) and 1 not in (len(points), len(grids))):
        raise ValueError(f"the coefficients have a batch of {len(grids)}, so points must start with that or 1, but their shape is {tuple(points.shape)}")
    placement = Placement(after=space.apron if any(space.apron) else None)
    values = _sample(replace(_operator(space, fill, workers), placement=placement), grids, points)
    return values.reshape(values.shape[2 - len(leading) :])


def prefilter(
    samples: Tensor,
    spline: str | Spline = "cubic",
    *,
    dimension: int | None = None,
    boundary: str | Sequence[str] = "mirror",
    fill: float = 0,
    mode: str = "auto",
    lattice: Lattice | None = None,
    workers: int | None = None,
) -> Tensor:
    """Returns the coefficients for `sample`. They have the samples' shape, and an apron along each axis that extrapolates.

    A family needs `dimension`, the number of the sites' axes, or `lattice`: the shape alone does not tell sites from channels.
    `mode` is what `rules_spline.Interpolator` calls `prefilter`. Interpolating a channel that holds
    a NaN or an infinity gives NaN throughout it.
    """
    (samples,) = _as_floats(samples=samples)
    if dimension is None and lattice is None and is_family(spline) and samples.ndim > 1:
        raise ValueError(f"the shape {tuple(samples.shape)} does not tell sites from channels; give dimension, the number of the sites' axes")
    space = Space(spline, lattice, 1 if dimension is None else dimension, boundary, None)
    if dimension not in (None, space.dimension):
        raise ValueError(f"dimension is {dimension}, but {space.library.name} has {space.dimension} axes")
    grids, leading = _as_grids(samples, space, "samples")
    filtered = _prefilter(space, _operator(space, fill, workers), grids, mode)
    return filtered.reshape(*leading, *filtered.shape[2 if space.has_cosets else 3 :])


def grid_sample(
    input: Tensor,
    grid: Tensor,
    mode: str | Spline = "bilinear",
    padding_mode: str = "zeros",
    align_corners: bool | None = None,
    *,
    prefilter: str = "auto",
    workers: int | None = None,
) -> Tensor:
    """`torch.nn.functional.grid_sample`, in one to four dimensions, with more modes and with second derivatives.

    Args:
        input: (batch, channels, *sites).
        grid: (batch, ..., s). A coordinate spans the input from -1 to 1, and the first goes with the input's last axis.
        mode: "bilinear" and "nearest" give torch's results. Or a family such as "cubic", or any spline on the Cartesian lattice.
        padding_mode: "zeros", "border" or "reflection".
        align_corners: Whether -1 and 1 are the centres of the outermost elements, rather than their outer faces.
        prefilter: As in `rules_spline.Interpolator`. By default the spline passes through the input. "none" takes the input as coefficients.
    """
    input, grid = _as_floats(input=input, grid=grid)
    s = input.ndim - 2
    if s < 1 or grid.ndim < 2 or grid.shape[-1] != s or len(grid) != len(input):
        shapes = f"{tuple(input.shape)} and {tuple(grid.shape)}"
        raise ValueError(f"input and grid must have the shapes (batch, channels, *sites) and (batch, ..., the number of the sites' axes), not {shapes}")
    if mode == "bicubic":
        raise ValueError("torch's 'bicubic' is not among these splines: 'catmull_rom' is the nearest to it, and 'cubic' is more accurate")
    rules = {"zeros": "zero", "border": "mirror", "reflection": "mirror" if align_corners else "reflect"}
    if padding_mode not in rules:
        raise ValueError(f"padding_mode must be 'zeros', 'border' or 'reflection', not {padding_mode!r}")
    cartesian = [[int(row == column) for column in range(s)] for row in range(s)]
    space = Space("linear" if mode in ("bilinear", "trilinear") else mode, cartesian, s, rules[padding_mode], None)
    grids, _ = _as_grids(input.permute(0, 1, *range(s + 1, 1, -1)), space, "input")
    sites, order = grids.shape[3:], space.library.order
    # The arithmetic is torch's, so that a point at a kink or a tie falls on the same side of it. At the outermost
    # elements the linear spline has a kink, where torch's gradient is 0 unless the padding is zeros.
    placement = Placement(
        before=1,
        scale=[(length - bool(align_corners)) / 2 for length in sites],
        after=None if align_corners else [-0.5] * s,
        last=[length - 1 for length in sites] if padding_mode == "border" or (padding_mode == "reflection" and order == 2) else None,
        clips=padding_mode == "border",
        rounds=mode == "nearest",
    )
    operator = replace(_operator(space, 0, workers), placement=placement)
    return _sample(operator, _prefilter(space, operator, grids, prefilter), grid)


def _as_floats(**tensors: Tensor) -> list[Tensor]:
    for name, tensor in tensors.items():
        if not isinstance(tensor, Tensor):
            raise TypeError(f"{name} must be a tensor, not {type(tensor).__name__}")
        if tensor.device.type != "cpu":
            raise ValueError(f"{name} is on the device {tensor.device}, and rules_spline.torch works only on the CPU; pass {name}.cpu()")
        if tensor.is_complex() or tensor.is_quantized or tensor.layout != torch.strided:
            raise TypeError(f"{name} must be a dense tensor of real numbers, not a {tensor.layout} one of {tensor.dtype}")
    is_single = all(tensor.element_size() <= (4 if tensor.is_floating_point() else 2) for tensor in tensors.values())
    return [tensor.to(torch.float32 if is_single else torch.float64) for tensor in tensors.values()]


def _as_grids(tensor: Tensor, space: Space, name: str) -> tuple[Tensor, tuple[int, ...]]:
    """Returns a view as (batch, channels, cosets, *sites), and the lengths of the batch and the channels that the tensor has."""
    cosets, count = len(space.library.cosets), tensor.ndim - space.rank
    if not 0 <= count <= 2 or (space.has_cosets and tensor.shape[count] != cosets) or 0 in tensor.shape[count:]:
        axes = f"{cosets} cosets, " * space.has_cosets + f"{space.dimension} axes of sites, none of them empty"
        raise ValueError(f"for {space.library.name}, {name} must have the shape ([batch,] [channels,] {axes}), not {tuple(tensor.shape)}")
    grids = tensor[(None,) * (2 - count)]
    return grids if space.has_cosets else grids.unsqueeze(2), tuple(tensor.shape[:count])


def _operator(space: Space, fill: float, workers: int | None) -> Operator:
    fill = check_fill(fill, FLOAT64).real
    return Operator(space.library, space.rules, fill, check_workers(workers), torch.get_num_threads(), space.summary["tensor_product"])


def _sample(operator: Operator, grids: Tensor, points: Tensor) -> Tensor:
    batch = len(points) if len(grids) == 1 else len(grids)
    rows = points.reshape(len(points), math.prod(points.shape[1:-1]), points.shape[-1])
    values = Sample.apply(grids.expand(batch, *grids.shape[1:]), rows.expand(batch, -1, -1), operator, 0)
    return values.reshape(*values.shape[:2], *points.shape[1:-1])


def _prefilter(space: Space, operator: Operator, grids: Tensor, choice: str) -> Tensor:
    mode = choose_mode(space, choice)
    if mode == "none" or (mode == "interpolate" and space.library.is_cardinal and not any(space.apron)):
        return grids
    shape = (*grids.shape[:2], *space.grid_shape(grids.shape[3:], 1, padded=True)[:-1])
    return Filter.apply(grids, operator, mode, shape, False)
