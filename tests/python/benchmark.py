"""Times whole calls of the package against scipy.ndimage's, for the figures in docs/python.md.

Each figure is the median of the ratios in alternating runs, so a change in the machine's load affects both sides.
"""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.ndimage
from scipy.spatial.transform import Rotation

import rules_spline as rs

Call = Callable[[], object]


def race(calls: list[Call], rounds: int, repeats: int = 1) -> list[list[float]]:
    """The seconds that each call took in each round."""
    seconds: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, own in zip(calls, seconds, strict=True):
            start = time.perf_counter()
            for _ in range(repeats):
                call()
            own.append((time.perf_counter() - start) / repeats)
    return seconds


def ratio(slow: list[float], quick: list[float]) -> float:
    return statistics.median(a / b for a, b in zip(slow, quick, strict=True))


def check_agreement(name: str, ours: Call, theirs: Call) -> None:
    """Also serves to warm both up."""
    got, want = np.asarray(ours()), np.asarray(theirs())
    if not np.abs(got - want).max() <= 1e-5:
        raise SystemExit(f"{name} differs from scipy's result by {np.abs(got - want).max()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=128, help="of the float32 cube")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", default="", help="text that a row's name must contain")
    options = parser.parse_args()

    volume = np.random.default_rng(0).random((options.side,) * 3, np.float32)
    matrix, centre = Rotation.from_rotvec([0.3, 0.2, 0.4]).as_matrix(), np.full(3, (options.side - 1) / 2)
    offset = centre - matrix @ centre
    rotated = (matrix @ np.indices(volume.shape).reshape(3, -1) + offset[:, np.newaxis]).reshape(3, *volume.shape)
    jobs: list[tuple[str, str, dict[str, Any]]] = [
        ("map_coordinates", " on a rotated grid, order 1", {"coordinates": rotated, "order": 1}),
        ("map_coordinates", " on a rotated grid, order 3", {"coordinates": rotated}),
        ("affine_transform", ", the same rotation", {"matrix": matrix, "offset": offset}),
        ("zoom", " by 2", {"zoom": 2}),
        ("spline_filter", "", {}),
    ]
    print("| Call | scipy | One thread | Times scipy's speed | Two threads, times one |\n|---|---|---|---|---|")
    for function, detail, keywords in jobs:
        name = f"`{function}`{detail}"
        if options.only in name:
            theirs, ours = (partial(getattr(module, function), volume, **keywords) for module in (scipy.ndimage, rs.ndimage))
            check_agreement(name, ours, theirs)
            peer, one, two = race([theirs, partial(ours, workers=1), partial(ours, workers=2)], options.rounds)
            milliseconds = " | ".join(f"{1e3 * statistics.median(own):.1f} ms" for own in (peer, one))
            print(f"| {name} | {milliseconds} | {ratio(peer, one):.1f} | {ratio(one, two):.2f} |", flush=True)

    point = centre + 0.3
    column, f = point[:, np.newaxis], rs.Interpolator(volume)
    singles: list[tuple[str, Call, Call]] = [
        (
            "`map_coordinates` at one point, order 1",
            partial(scipy.ndimage.map_coordinates, volume, column, order=1),
            partial(rs.ndimage.map_coordinates, volume, column, order=1),
        ),
        (
            "`Interpolator` at one point, against `map_coordinates` with no prefilter",
            partial(scipy.ndimage.map_coordinates, f.coefficients, column, mode="mirror", prefilter=False),
            partial(f, point),
        ),
    ]
    for name, their_call, our_call in singles:
        if options.only in name:
            check_agreement(name, our_call, their_call)
            peer, one = race([their_call, our_call], 5 * options.rounds, repeats=200)
            microseconds = " | ".join(f"{1e6 * statistics.median(own):.1f} µs" for own in (peer, one))
            print(f"| {name} | {microseconds} | {ratio(peer, one):.1f} | |")


if __name__ == "__main__":
    main()
