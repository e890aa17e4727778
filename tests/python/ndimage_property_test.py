"""Compares rules_spline.ndimage with scipy.ndimage on seeded random calls.

Maps are often made of round numbers, which put points on the grid's faces and half-way between its sites.
PROPERTY_CASES in the environment sets how many calls each function gets.
"""

import os

import numpy as np
import pytest
import scipy.ndimage

import rules_spline as rs
from rules_spline import _scipy_grids

CASES = int(os.environ.get("PROPERTY_CASES", "400"))
MODES = ["constant", "grid-constant", "nearest", "mirror", "reflect", "grid-mirror", "wrap", "grid-wrap"]
TYPES = ["f4", "f4", "f8", "f8", "u1", "i1", "u2", "i2", "u4", "i4", "i8", "c8", "c16", ">f4", ">i2"]

pytestmark = pytest.mark.filterwarnings("error", "ignore:It is recommended", "ignore:As in scipy")


def pick(random, choices):
    return choices[random.integers(len(choices))]


def numbers(random, size, shape):
    """Numbers up to `size` in magnitude: any, or multiples of a half, a third or a tenth."""
    drawn, steps = random.uniform(-size, size, shape), pick(random, [None, 1, 2, 3, 10])
    return drawn if steps is None else np.round(drawn * steps) / steps


def random_array(random, dimension):
    longest = pick(random, [4, {1: 300, 2: 40, 3: 12}.get(dimension, 5)])
    shape, dtype = random.integers(1, longest + 1, dimension), np.dtype(pick(random, TYPES))
    if dtype.kind in "iu":
        array = random.integers(max(np.iinfo(dtype).min, -(10**6)), min(np.iinfo(dtype).max, 10**6), shape, endpoint=True).astype(dtype)
    else:
        array = (random.uniform(-100, 100, shape) + (1j * random.uniform(-100, 100, shape) if dtype.kind == "c" else 0)).astype(dtype)
    layout = random.integers(4)
    if layout == 1:
        return array.transpose(random.permutation(dimension))
    return np.repeat(array, 2, axis=-1)[..., ::-2] if layout == 2 else array


def random_call(random, function):
    """The input, the other positional arguments, and the keywords."""
    dimension = int(random.integers(2 if function == "rotate" else 1, 6 if function in ("rotate", "spline_filter", "spline_filter1d") else 5))
    array = random_array(random, dimension)
    keywords = {"mode": pick(random, MODES), "order": int(random.integers(6))}
    if array.dtype.kind != "c" and random.random() < 0.3:
        keywords["output"] = np.dtype(pick(random, ["f4", "f8"] if function.startswith("spline") else ["f4", "f8", "u1", "i2", "i4", ">f8"]))
    if function.startswith("spline"):
        keywords["order"] = max(2, keywords["order"])
        if array.dtype.kind == "c":
            keywords["output"] = np.dtype(pick(random, ["c8", "c16"]))
        return array, (), keywords | ({"axis": int(random.integers(-dimension, dimension))} if function.endswith("1d") else {})
    if dimension == 4 and function != "rotate":
        keywords["order"] = pick(random, [0, 1, 3])
        if keywords["order"] == 3 and keywords["mode"] in ("nearest", "grid-constant") and random.random() < 0.9:
            keywords["mode"] = "constant"  # Padding makes even a small array slow for scipy.
    keywords |= {"cval": pick(random, [0.0, 7, 41.7]) + (3j if array.dtype.kind == "c" else 0), "prefilter": random.random() < 0.8}
    if function == "map_coordinates":
        shape = pick(random, [(1,), (3,), (70,), (600,), (5, 9)])
        reach = pick(random, [0.5, 0.7, 4])
        points = np.array([length // 2 + numbers(random, reach * length, shape) for length in array.shape])
        return array, (points.astype(pick(random, ["f8", "f8", "f4", "i4"])),), keywords
    if function == "affine_transform":
        rank = dimension if random.random() < 0.8 else int(random.integers(1, 5))
        matrix = numbers(random, 1.5, (dimension, rank)) * (random.random((dimension, rank)) < 0.7)
        if rank == dimension and random.random() < 0.3:
            matrix = np.where(matrix[0] == 0, 1, matrix[0])
        keywords["output_shape"] = tuple(random.integers(1, 30 if rank < 3 else 8, rank).tolist())
        if rank == dimension + 1:  # Such a matrix would be taken to end in its offset.
            matrix, keywords["output_shape"] = np.c_[matrix[:, :-1], numbers(random, 4, dimension)], keywords["output_shape"][:-1]
        return array, (matrix, numbers(random, 4, dimension)), keywords
    if function == "shift":
        return array, (numbers(random, pick(random, [2, 30]), dimension),), keywords
    if function == "zoom":
        return array, (np.abs(numbers(random, 3, dimension)).tolist(),), keywords | {"grid_mode": random.random() < 0.5}
    angle = pick(random, [random.uniform(-400, 400), 15 * random.integers(-30, 30)])
    return array, (angle, random.permutation(dimension)[:2].tolist(), random.random() < 0.5), keywords


@pytest.mark.parametrize("function", rs.ndimage.__all__)
def test_random_calls_match_scipy(function, monkeypatch):
    for case in range(CASES):
        monkeypatch.setattr(_scipy_grids, "_SMALL_OUTPUT", 0 if case % 4 else 10**6)  # Small arrays take the large ones' route too.
        array, arguments, keywords = random_call(np.random.default_rng([rs.ndimage.__all__.index(function), case]), function)
        call = f"case {case}: {function}({array.dtype} {array.shape}, {arguments}, {keywords})"
        theirs = getattr(scipy.ndimage, function)
        want, got = theirs(array, *arguments, **keywords), getattr(rs.ndimage, function)(array, *arguments, **keywords)
        assert (got.dtype, got.shape) == (want.dtype, want.shape), call
        if want.size == 0:
            continue
        is_whole = want.dtype.kind in "iu"
        exact = theirs(array, *arguments, **keywords | {"output": np.float64}) if is_whole else want
        size = max(np.abs(array.astype(complex)).max(), np.abs(exact).max(), abs(keywords.get("cval", 0)))
        is_single = want.dtype.itemsize <= {"f": 4, "c": 8}.get(want.dtype.kind, 1)
        tolerance = (1e-5 if is_single else 1e-9) * size
        error = np.abs(got.astype(complex) - want)
        allowed = np.abs(exact % 1 - 0.5) <= tolerance if is_whole else tolerance
        assert np.all(error <= allowed), f"{call} is off by {error.max()} at {np.argwhere(~(error <= allowed))[:3].tolist()}"
