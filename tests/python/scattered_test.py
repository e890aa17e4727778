"""Compares splat and fit with dense linear algebra."""

import numpy as np
import pytest
import scipy.ndimage
from numpy.testing import assert_allclose

import rules_spline as rs

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def random():
    return np.random.default_rng(2)


def sampling_matrix(points, shape, mode="mirror"):
    """The cubic's weights, as scipy finds them, with a row for each point."""
    impulses = np.eye(np.prod(shape)).reshape(-1, *shape)
    return np.stack([scipy.ndimage.map_coordinates(impulse, points.T, prefilter=False, mode=mode) for impulse in impulses], axis=1)


@pytest.mark.parametrize(("boundary", "mode"), [("mirror", "mirror"), ("zero", "grid-constant"), ("periodic", "grid-wrap"), ("bounded", "constant")])
def test_splat_is_the_transpose_of_scipys_sampling(random, boundary, mode):
    points, values = random.uniform(-3, 8, (200, 2)), random.random((200, 3)) + 1j * random.random((200, 3))
    want = (sampling_matrix(points, (5, 6), mode).T @ values).reshape(5, 6, 3)
    assert_allclose(rs.splat(points, values, (5, 6), "cubic", boundary=boundary), want, atol=1e-12, strict=True)
    moved = rs.splat(2 + points[:, ::-1] * 0.5, values, (5, 6), "cubic", boundary=boundary, origin=2, spacing=0.5, directions=[[0, 1], [1, 0]], channel_axis=0)
    assert_allclose(moved, np.moveaxis(want, -1, 0), atol=1e-12, strict=True)


def test_splat_is_the_transpose_of_evaluation_on_cosets(random):
    points, values, grid = random.uniform(-3, 12, (40, 9, 3)), random.random((40, 9)), random.random((2, 4, 5, 6))
    sums = rs.splat(points, values, (4, 5, 6), lattice="bcc")
    assert np.vdot(sums, grid) == pytest.approx(np.vdot(values, rs.Interpolator(grid, "bcc_linear", prefilter="none")(points)), rel=1e-12)


def test_one_number_at_the_nearest_sites_is_a_histogram(random):
    points = random.uniform(-1, 6, (700_000, 2)).astype("f4")
    want = np.histogramdd(points, [np.arange(6) - 0.5, np.arange(5) - 0.5])[0]
    assert_allclose(rs.splat(points, 1, (5, 4), "nearest", boundary="zero"), want.astype("f4"), strict=True)
    assert not rs.splat(points[:0], 1, (5, 4)).any()


@pytest.mark.parametrize("smoothing", [0, 1e-3, 10])
@pytest.mark.parametrize(("boundary", "mode"), [("mirror", "mirror"), ("periodic", "grid-wrap")])
def test_fit_solves_least_squares(random, smoothing, boundary, mode):
    shape, points, values, weights = (6, 7), random.uniform(0, 7, (400, 2)), random.random((400, 2)) * [1, 1e-200], random.random(400)
    impulses = np.eye(42).reshape(42, *shape)
    if boundary == "periodic":
        differences = [np.roll(impulses, 1, axis) - 2 * impulses + np.roll(impulses, -1, axis) for axis in (1, 2)]
    else:
        differences = [np.diff(impulses, 2, axis) for axis in (1, 2)]
    matrix = np.vstack([np.sqrt(weights)[:, None] * sampling_matrix(points, shape, mode), *(smoothing**0.5 * d.reshape(42, -1).T for d in differences)])
    right = np.pad(np.sqrt(weights)[:, None] * values, [(0, len(matrix) - 400), (0, 0)])
    f = rs.fit(points, values, shape, smoothing=smoothing, weights=weights, boundary=boundary)
    assert_allclose(f.coefficients.reshape(42, 2) * [1, 1e200], np.linalg.lstsq(matrix, right * [1, 1e200])[0], atol=1e-7)


@pytest.mark.parametrize(
    ("shape", "arguments"),
    [
        ((8, 9, 7), {}),
        ((8, 9), {"boundary": "extrapolate", "origin": -1, "spacing": 1.1}),
        ((8, 9), {"boundary": "zero", "fill": 2 + 1j}),
        ((2, 4, 4, 4), {"spline": "bcc_quintic"}),
        ((9,), {"spline": "linear"}),
    ],
)
def test_fit_recovers_a_spline_from_its_values(random, shape, arguments):
    sites = shape[-3:]
    original, points = rs.Interpolator(random.random(shape) + 1j * random.random(shape), **arguments), random.uniform(-0.5, 8, (6000, len(sites)))
    assert_allclose(rs.fit(points, original(points), sites, **arguments).coefficients, original.coefficients, atol=1e-6)


def test_fewer_points_than_sites_are_interpolated(random):
    points, values = random.uniform(0, 29, (25, 2)), random.random(25)
    f = rs.fit(points, values, (30, 30))
    assert_allclose(f(points), values, atol=1e-7)
    assert np.abs(f.coefficients).max() < 10


def test_smoothing_carries_a_plane_across_a_gap_on_every_coset(random):
    points, slope = random.uniform(0, 11, (3000, 3)), np.array([1, -2, 0.5])
    points = points[np.abs(points - 5.5).max(axis=1) > 4]
    assert rs.fit(points, points @ slope, (6, 6, 6), "bcc_linear", smoothing=1e-2, weights=(np.abs(points - 5.5) < 4.5).all(1))(
        [[5, 5, 5], [6, 6, 4]]
    ) == pytest.approx([-2.5, -4], abs=1e-5)


def test_fit_says_when_it_has_not_converged(random):
    with pytest.warns(RuntimeWarning, match="after 2 iterations"):
        rs.fit(random.uniform(0, 9, (300, 2)), random.random(300), (10, 10), max_iterations=2)


@pytest.mark.parametrize(
    ("function", "arguments", "error", "words"),
    [
        (rs.splat, {"values": np.ones(4)}, ValueError, "values must have"),
        (rs.splat, {"shape": (4, 0)}, ValueError, "at least one site"),
        (rs.splat, {"shape": (4, 2.5)}, TypeError, "integers"),
        (rs.splat, {"shape": (4, 4, 4)}, ValueError, "points must have"),
        (rs.splat, {"points": np.ones((5, 3)), "shape": (2, 4, 4, 4), "lattice": "bcc"}, ValueError, "one coset's sites"),
        (rs.splat, {"boundary": "extrapolate"}, ValueError, "extrapolate"),
        (rs.fit, {"values": [1, 2, np.nan, 4, 5]}, ValueError, "values must all be finite"),
        (rs.fit, {"smoothing": -1}, ValueError, "smoothing"),
        (rs.fit, {"weights": [1, 2]}, ValueError, "weights"),
        (rs.fit, {"points": np.ones((0, 2)), "values": []}, ValueError, "empty"),
    ],
)
def test_errors_name_their_cause(function, arguments, error, words):
    with pytest.raises(error, match=words):
        function(**{"points": np.ones((5, 2)), "values": np.ones(5), "shape": (4, 4)} | arguments)
