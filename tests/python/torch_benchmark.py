"""Times grid_sample against torch's own, in alternating runs, and prints the median of the ratios."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable

import torch

import rules_spline.torch

ROUNDS = 7


def seconds(function: Callable[..., torch.Tensor], volume: torch.Tensor, grid: torch.Tensor) -> tuple[float, float]:
    """The times of the forward pass, and of the backward pass to both inputs."""
    start = time.perf_counter()
    values = function(volume, grid, align_corners=False)
    forward = time.perf_counter() - start
    shares = torch.ones_like(values)
    start = time.perf_counter()
    torch.autograd.grad(values, (volume, grid), shares)
    return forward, time.perf_counter() - start


def main() -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    print(f"torch {torch.__version__}, one thread\n\n| Input | Points | Torch, ns per point | Forwards | Backwards | Both |\n|---|---|--:|--:|--:|--:|")
    for shape, turned in [((1, 1, 128, 128, 128), True), ((1, 1, 128, 128, 128), False), ((2, 3, 64, 64, 64), True), ((4, 3, 512, 512), True)]:
        s = len(shape) - 2
        skew = torch.ones(s, s).triu(1) * 0.2
        turn = torch.cat([torch.linalg.matrix_exp(skew - skew.T), torch.zeros(s, 1)], 1)
        grid = torch.nn.functional.affine_grid(turn.expand(shape[0], -1, -1), shape, align_corners=False)
        inputs = torch.rand(shape, requires_grad=True), (grid if turned else 2 * torch.rand_like(grid) - 1).requires_grad_()
        runs = [(seconds(torch.nn.functional.grid_sample, *inputs), seconds(rules_spline.torch.grid_sample, *inputs)) for _ in range(ROUNDS)]
        ratios = [statistics.median(sum(theirs[a:b]) / sum(ours[a:b]) for theirs, ours in runs) for a, b in ((0, 1), (1, 2), (0, 2))]
        cost = " + ".join(f"{statistics.median(theirs[part] for theirs, _ in runs) * 1e9 * s / grid.numel():.0f}" for part in range(2))
        print(f"| {shape} | {'rotated' if turned else 'random'} | {cost} | {' | '.join(f'{ratio:.1f}' for ratio in ratios)} |")


if __name__ == "__main__":
    main()
