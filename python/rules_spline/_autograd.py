"""The derivatives of `_batches.Operator`, for PyTorch.

Sampling is linear in the grid, and splatting is its transpose. So the derivative of each by its linear argument is the
other, and its derivative by the points is a sample of the next order. The backward passes call the same functions again,
which lets PyTorch differentiate those in turn.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import torch
from torch import Tensor

from ._batches import Operator
from ._library import Array


def _array(tensor: Tensor) -> Array:
    array: Array = tensor.detach().resolve_neg().numpy()
    return array


def _contract(shares: Tensor, derivatives: Tensor) -> Tensor:
    """Sums shares (batch, channels, points[, s]) against derivatives of one more axis, to (batch, points, s)."""
    return (shares.unsqueeze(-1) * derivatives).sum((1, 3) if shares.ndim == 4 else 1)


class Sample(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(ctx: Any, grids: Tensor, points: Tensor, operator: Operator, order: int) -> Tensor:
        ctx.save_for_backward(grids, points)
        ctx.operator, ctx.order = operator, order
        return torch.from_numpy(operator.sample(_array(grids), _array(points), order))

    @staticmethod
    def backward(ctx: Any, shares: Tensor) -> tuple[Tensor | None, ...]:
        if ctx.order == 2:
            raise NotImplementedError("rules_spline.torch differentiates twice, and this is a third derivative")
        grids, points = ctx.saved_tensors
        by_grids = by_points = None
        if ctx.needs_input_grad[0]:
            by_grids = Splat.apply(shares, points, replace(ctx.operator, fill=0), ctx.order, _array(grids))
        if ctx.needs_input_grad[1] and ctx.order == 0 and not torch.is_grad_enabled():
            # Nothing will differentiate this, so the channels' gradients need never be stored.
            by_points = torch.from_numpy(ctx.operator.sample(_array(grids), _array(points), 1, _array(shares)))
        elif ctx.needs_input_grad[1]:
            by_points = _contract(shares, Sample.apply(grids, points, ctx.operator, ctx.order + 1))
        return by_grids, by_points, None, None


class Splat(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(ctx: Any, shares: Tensor, points: Tensor, operator: Operator, order: int, like: Array) -> Tensor:
        ctx.save_for_backward(shares, points)
        ctx.operator, ctx.order = operator, order
        return torch.from_numpy(operator.splat(like, _array(points), _array(shares), order))

    @staticmethod
    def backward(ctx: Any, grids: Tensor) -> tuple[Tensor | None, ...]:
        shares, points = ctx.saved_tensors
        by_shares = Sample.apply(grids, points, ctx.operator, ctx.order) if ctx.needs_input_grad[0] else None
        by_points = _contract(shares, Sample.apply(grids, points, ctx.operator, ctx.order + 1)) if ctx.needs_input_grad[1] else None
        return by_shares, by_points, None, None, None


class Filter(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(ctx: Any, grids: Tensor, operator: Operator, mode: str, shape: tuple[int, ...], transposed: bool) -> Tensor:
        ctx.opposite = (replace(operator, fill=0), mode, grids.shape, not transposed)
        return torch.from_numpy(operator.filter(_array(grids), mode, shape, transposed=transposed))

    @staticmethod
    def backward(ctx: Any, grids: Tensor) -> tuple[Tensor | None, ...]:
        return Filter.apply(grids, *ctx.opposite), None, None, None, None
