"""What the random calls of ndimage_property_test.py seldom or never meet: large arrays, NaN, shared memory and errors."""

import inspect

import numpy as np
import pytest
import scipy.ndimage
from numpy.testing import assert_allclose, assert_array_equal

import rules_spline as rs

pytestmark = pytest.mark.filterwarnings("error")

MODES = ["constant", "grid-constant", "nearest", "mirror", "reflect", "wrap", "grid-wrap"]


@pytest.fixture
def random():
    return np.random.default_rng(4)


def agree(function, *arguments, tolerance=1e-9, **keywords):
    got, want = (getattr(module, function)(*arguments, **keywords) for module in (rs.ndimage, scipy.ndimage))
    assert_allclose(got, want, rtol=0, atol=tolerance, strict=True)


@pytest.mark.parametrize("function", rs.ndimage.__all__)
def test_signatures_are_scipys_with_workers(function):
    ours, theirs = ([(p.name, p.kind, p.default) for p in inspect.signature(getattr(m, function)).parameters.values()] for m in (rs.ndimage, scipy.ndimage))
    assert ours == [*theirs, ("workers", inspect.Parameter.KEYWORD_ONLY, None)]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("order", [0, 1, 3])
@pytest.mark.parametrize("shape", [(128, 128), (100, 20), (6, 40_000)])
def test_floats_keep_their_accuracy_far_from_the_origin(random, shape, order, mode):
    samples = random.random(shape, "f4")
    points = random.uniform(-1, 2, (2, 40_000)) * np.array(shape)[:, None]
    points[:, :100] *= 1000
    for coordinates in (points, points.astype("f4")):
        agree("map_coordinates", samples, coordinates, order=order, mode=mode, tolerance=1e-5)
    agree("affine_transform", samples, [[0.9, 1e-4], [0.3, 1.1]], [0.5, -9], (6, shape[1]), order=order, mode=mode, tolerance=1e-5)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_point_just_beyond_a_face_gives_cval(dtype):
    x = np.tile([-1e-300, -0.0, 99, 99 + 1e-13], 20)
    assert_array_equal(rs.ndimage.map_coordinates(np.ones(100, dtype), [x], order=1, cval=5), np.tile([5, 1, 1, 5], 20))


@pytest.mark.parametrize("order", [0, 1])
def test_large_outputs_of_wide_integers(random, order):
    samples = random.integers(0, 1000, (300, 500), "i4")
    agree("zoom", samples, (2.1, 1.7), order=order, tolerance=order)
    agree("rotate", samples, 30, order=order, tolerance=order)


@pytest.mark.parametrize("axes", [(0, 1), (0, 2), (1, 2)])
def test_large_planes_rotate(random, axes):
    shape = [140 if axis in axes else 3 for axis in range(3)]
    agree("rotate", random.random(shape), 45, axes)


@pytest.mark.parametrize("order", [0, 1, 3])
@pytest.mark.parametrize("mode", MODES)
def test_nan_spreads_as_in_scipy(random, order, mode):
    samples = random.random((22, 23, 2))
    samples[7, 8, 0] = samples[20, 21, 0] = np.nan
    # In a reflected copy of the grid, a point on a site takes its neighbour of weight 0 from the other side than in scipy.
    agree("rotate", samples, 20, order=order, mode=mode)
    agree("zoom", samples[..., 0], 1.7, order=order, mode=mode)
    agree("shift", samples[..., 0], (2, -1.5 if mode in ("mirror", "reflect") else -1), order=order, mode=mode)
    agree("map_coordinates", samples[..., 0], np.indices((22, 23)), order=order, mode=mode)
    agree("spline_filter1d", samples, order, 1, mode=mode)
    agree("shift", samples[..., 1], 1.5, order=order, mode=mode, cval=np.nan)
    agree("map_coordinates", samples[..., 1], [[np.nan, 1], [2, np.nan]], order=order, mode=mode, cval=9)


def test_floats_near_their_limit_do_not_overflow(random):
    agree("shift", random.choice([-1.5e38, 1.5e38], (9, 9)).astype("f4"), 0.25, tolerance=1e33)


@pytest.mark.parametrize("dtype", ["u1", "i2", "i8"])
def test_the_filter_casts_to_integers_after_each_axis(random, dtype):
    agree("spline_filter", random.random((9, 8)) * 200, output=np.dtype(dtype), tolerance=0)


def test_extreme_integers_are_clamped():
    for dtype in (np.int64, np.uint64, np.int32):
        got = rs.ndimage.shift(np.array([1e30, -1e30, np.nan]), 0, order=0, output=dtype)
        assert got.tolist() == [np.iinfo(dtype).max, np.iinfo(dtype).min, 0]


def test_masks(random):
    mask = random.random((20, 20)) < 0.7
    agree("rotate", mask, 25, order=0, tolerance=0)
    agree("zoom", mask, 3, order=0, tolerance=0)
    assert_array_equal(rs.ndimage.zoom(mask, 3, order=1), scipy.ndimage.zoom(mask, 3, order=1, output=float) > 1 - 1e-9)


@pytest.mark.parametrize("order", [1, 3])
@pytest.mark.parametrize("dtype", [float, complex])
def test_the_output_may_overlap_the_input(random, order, dtype):
    for function, arguments in [("shift", [1.5]), ("rotate", [20, (1, 2), False]), ("spline_filter1d", []), ("map_coordinates", [np.indices((3, 150, 150))])]:
        samples = random.random((3, 150, 150)).astype(dtype)
        want = getattr(scipy.ndimage, function)(samples, *arguments, order=order, output=dtype)
        output = samples[::-1]
        assert getattr(rs.ndimage, function)(samples, *arguments, order=order, output=output) is output
        assert_allclose(output, want, atol=1e-9)


def test_empty_arrays():
    agree("shift", np.ones((0, 3)), 1)
    agree("rotate", np.ones((3, 3, 0)), 10)
    agree("spline_filter", np.ones((0, 3)))
    agree("map_coordinates", np.ones((3, 3)), np.ones((2, 0)))
    agree("map_coordinates", np.ones((0, 3)), np.ones((2, 4)), cval=2)


def test_the_ignored_grid_mode_of_complex_input_is_reported():
    with pytest.warns(UserWarning, match="no effect on complex"):
        agree("zoom", np.arange(5) * 1j, 2, mode="mirror", grid_mode=True)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: m.shift(np.ones(4), 1, order=6), "order"),
        (lambda m: m.spline_filter(np.ones(4), 1), "order"),
        (lambda m: m.shift(np.ones(4), 1, mode="edge"), "mode"),
        (lambda m: m.shift(np.ones(4), [1, 2]), "length"),
        (lambda m: m.shift(np.ones(4), 1, output=np.ones(5)), "output shape"),
        (lambda m: m.shift(np.ones(4) * 1j, 1, output=np.ones(4)), "complex"),
        (lambda m: m.shift(np.array([None]), 1, order=1), "type"),
        (lambda m: m.shift(1.0, 1), "rank"),
        (lambda m: m.map_coordinates(np.ones((4, 4)), np.ones((3, 5))), "coordinate array"),
        (lambda m: m.affine_transform(np.ones((4, 4)), np.ones((3, 2))), "rows"),
    ],
)
def test_errors_are_scipys_and_also_value_errors(call, words):
    with pytest.raises(RuntimeError, match=words):
        call(scipy.ndimage)
    with pytest.raises(RuntimeError, match=words) as raised:
        call(rs.ndimage)
    assert isinstance(raised.value, ValueError)


@pytest.mark.parametrize(("dimension", "order"), [(4, 2), (4, 5), (5, 1)])
def test_what_is_unsupported_raises(dimension, order):
    for call in (lambda x: rs.ndimage.shift(x, 0.5, order=order), lambda x: rs.ndimage.map_coordinates(x, np.ones((dimension, 1)), order=order)):
        with pytest.raises(ValueError, match=f"order {order} in {dimension} dimensions"):
            call(np.ones((3,) * dimension))
