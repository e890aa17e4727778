"""Compares Interpolator with SciPy, with exact polynomials, and with the basis's definition."""

import copy
import pickle

import numpy as np
import pytest
import scipy.interpolate
import scipy.ndimage
from numpy.testing import assert_allclose, assert_array_equal

import rules_spline as rs

pytestmark = pytest.mark.filterwarnings("error")

FAMILIES = ["nearest", "linear", "quadratic", "cubic", "quartic", "quintic"]
MODES = {"mirror": "mirror", "reflect": "reflect", "periodic": "grid-wrap", "bounded": "constant", "zero": "grid-constant", "clamp": "nearest"}
COSETS = {"bcc": [(0, 0, 0), (1, 1, 1)], "fcc": [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)]}


@pytest.fixture
def random():
    return np.random.default_rng(1)


def sites_of(shape, lattice=None):
    indices = np.moveaxis(np.indices(shape, float), 0, -1)
    return indices if lattice is None else np.array([2 * indices + coset for coset in COSETS[lattice]])


@pytest.mark.parametrize("boundary", MODES)
@pytest.mark.parametrize("order", range(6))
@pytest.mark.parametrize("shape", [(25,), (21, 24), (20, 22, 21)])
def test_values_match_scipy(random, shape, order, boundary):
    samples, points = random.random(shape), random.uniform(-6, 30, (7, 40, len(shape)))
    filters = boundary not in ("zero", "clamp")  # There scipy extends the samples, and we extend the coefficients.
    f = rs.Interpolator(samples, FAMILIES[order], boundary=boundary, fill=-3, prefilter="auto" if filters else "none")
    want = scipy.ndimage.map_coordinates(samples, np.moveaxis(points, -1, 0), order=order, mode=MODES[boundary], cval=-3, prefilter=filters)
    assert_allclose(f(points), want, atol=1e-11, strict=True)


def test_each_axis_has_its_own_rule(random):
    samples, points = random.random((5, 6)), random.uniform(-4, 9, (200, 2))
    padded = np.pad(np.pad(samples, [(8, 8), (0, 0)], "wrap"), [(0, 0), (8, 8)], "edge")
    want = scipy.ndimage.map_coordinates(padded, points.T + 8, prefilter=False)
    assert_allclose(rs.Interpolator(samples, boundary=["periodic", "clamp"], prefilter="none")(points), want, atol=1e-13)


def test_derivatives_match_scipy(random):
    coefficients, points = random.random((7, 8, 9, 2)), random.uniform(1, 5, (50, 3))
    want = scipy.interpolate.NdBSpline(tuple(np.arange(-2.0, n + 2) for n in (7, 8, 9)), coefficients, 3)
    f, unit = rs.Interpolator(coefficients, prefilter="none", channel_axis=-1), np.eye(3, dtype=int)
    assert_allclose(f.gradient(points), np.stack([want(points, nu=a) for a in unit], -1), atol=1e-12, strict=True)
    assert_allclose(f.hessian(points), np.stack([np.stack([want(points, nu=a + b) for a in unit], -1) for b in unit], -1), atol=1e-12, strict=True)


@pytest.mark.parametrize("count", [1, 10, 300])
@pytest.mark.parametrize("directions", [None, [[0.6, -0.8, 0.1], [0.8, 0.6, 0], [0, 0.3, -1]]])
def test_a_quadratic_in_the_world_is_reproduced_with_its_derivatives(random, directions, count):
    origin, spacing, curvature = np.array([3, -2, 0.5]), np.array([0.5, -2, 1.25]), np.array([[2, 1, -1], [1, 3, 0.5], [-1, 0.5, 4]])

    def to_world(u):
        return origin + (spacing * u) @ (np.eye(3) if directions is None else np.transpose(directions))

    def quadratic(x):
        return np.einsum("...i,ij,...j", x, curvature, x) / 2 * (1 + 2j)

    f = rs.Interpolator(quadratic(to_world(sites_of((6, 7, 8)))), boundary="extrapolate", origin=origin, spacing=spacing, directions=directions)
    x = to_world(random.uniform(0, 5, (count, 3)))
    assert_allclose(f(x), quadratic(x), atol=1e-9)
    assert_allclose(f.gradient(x), x @ curvature * (1 + 2j), atol=1e-9)
    assert_allclose(f.hessian(x), np.broadcast_to(curvature * (1 + 2j), (count, 3, 3)), atol=1e-9)


@pytest.mark.parametrize("directions", [None, [[0.6, -0.8], [0.8, 0.6]]])
def test_the_outermost_sites_are_within_bounds_despite_rounding(random, directions):
    samples, matrix = random.random((30, 31)), np.eye(2) if directions is None else np.array(directions)
    f = rs.Interpolator(samples, boundary="bounded", fill=np.nan, origin=[0.3, -7.1], spacing=0.1, directions=directions)
    assert_allclose(f([0.3, -7.1] + 0.1 * sites_of(samples.shape) @ matrix.T), samples, atol=1e-10)
    assert np.isnan(f([0.3, -7.1] + matrix @ [-1e-9, 1]))


@pytest.mark.parametrize("lattice", COSETS)
def test_the_first_axis_lists_the_cosets(random, lattice):
    sites, points, slope = sites_of((6, 7, 8), lattice), random.uniform(3, 8, (40, 3)), np.array([1, -2, 0.5])
    assert_allclose(rs.Interpolator(sites @ slope, "linear", lattice=lattice, prefilter="none")(points), points @ slope, atol=1e-12)
    samples = random.random((3, *sites.shape[:-1]))
    f = rs.Interpolator(samples, "linear", lattice=lattice, channel_axis=0)
    assert_allclose(f(sites), np.moveaxis(samples, 0, -1), atol=1e-9)


def test_a_spline_that_cannot_interpolate_gets_the_quasi_prefilter(random):
    def cubic(x):
        return x[..., 0] ** 3 - x[..., 1] * x[..., 2] ** 2

    points = random.uniform(5, 6, (20, 3))
    assert_allclose(rs.Interpolator(cubic(sites_of((12, 12, 12))), "cc_zp")(points), cubic(points), atol=1e-9)


def test_the_fitted_prefilter_is_more_accurate_than_the_quasi_one(random):
    def wave(x):
        return np.sin(2 * np.pi * x @ [3 / 16, 2 / 16])

    points = random.uniform(0, 16, (500, 2))
    quasi, fitted = (rs.Interpolator(wave(sites_of((16, 16))), boundary="periodic", prefilter=mode)(points) - wave(points) for mode in ("quasi", "fitted"))
    assert np.std(fitted) < np.std(quasi) / 3


def test_extrapolating_the_cubic_is_not_a_knot(random):
    samples, x = random.random(9), np.linspace(0, 8, 100)
    assert_allclose(rs.Interpolator(samples, boundary="extrapolate")(x[:, None]), scipy.interpolate.CubicSpline(np.arange(9), samples)(x), atol=1e-12)


@pytest.mark.parametrize("degree", range(1, 6))
def test_extrapolation_keeps_the_order_up_to_the_faces(degree):
    def smooth(x):
        return np.exp(x[..., 0]) * np.sin(2 * x[..., 1] + 1)

    points = sites_of((301, 301)) / 300
    errors = [
        np.abs(rs.Interpolator(smooth(sites_of((n + 1, n + 1)) / n), FAMILIES[degree], boundary="extrapolate", spacing=1 / n)(points) - smooth(points)).max()
        for n in (16, 32)
    ]
    assert np.log2(errors[0] / errors[1]) > degree + 0.7


@pytest.mark.parametrize("spline", ["linear", "cubic"])
@pytest.mark.parametrize("dtype", ["?", "u1", "i1", "u2", "i2", "i4", "u8", "f2", "f4", "f8", "g", ">f4", ">i2", "c8", "c16", ">c8", "G"])
def test_every_type_and_layout_gives_the_same_values(random, dtype, spline):
    samples, points = random.integers(0, 100, (5, 6, 7)).astype(dtype), random.uniform(-1, 7, (30, 3))
    samples += 1j * random.integers(0, 100, samples.shape) if samples.dtype.kind == "c" else False
    want = scipy.ndimage.map_coordinates(samples.astype(complex), points.T, order=FAMILIES.index(spline), mode="mirror")
    record = np.zeros(samples.shape, [("flag", "u1"), ("value", dtype)])
    record["value"] = samples
    locked = samples.copy()
    locked.flags.writeable = False
    for array in (samples, np.asfortranarray(samples), samples[::-1].copy()[::-1], np.repeat(samples, 2, 2)[..., ::2], record["value"], locked):
        assert_allclose(rs.Interpolator(array, spline)(points), want, atol=1e-4)


@pytest.mark.parametrize("dtype", ["?", "u1", "i1", "u2", "i2", "f2", "f4", "f8", "c8", "c16"])
def test_a_mapped_file_is_read_in_place(tmp_path, dtype):
    np.save(tmp_path / "ones.npy", np.ones((4, 5, 6), dtype))
    samples = np.load(tmp_path / "ones.npy", mmap_mode="r")[::-1, :, ::2].T
    for f in (rs.Interpolator(samples, "linear"), rs.Interpolator(samples, prefilter="none")):
        assert np.shares_memory(f.coefficients, samples)
        assert f([1.5, 1, 2]) == pytest.approx(1)


@pytest.mark.parametrize("channel_axis", [0, 1, -1])
@pytest.mark.parametrize("fill", [0, 2 - 1j])
def test_complex_channels_are_their_parts(random, channel_axis, fill):
    samples, points = random.random((4, 5, 6)) + 1j * random.random((4, 5, 6)), random.uniform(-2, 7, (9, 2))
    f = rs.Interpolator(samples, boundary="zero", fill=fill, channel_axis=channel_axis)
    assert f.coefficients.shape == samples.shape
    for channel, plane in enumerate(np.moveaxis(samples, channel_axis, 0)):
        real, imaginary = (rs.Interpolator(part(plane), boundary="zero", fill=part(fill)) for part in (np.real, np.imag))
        for method in ("__call__", "gradient", "hessian"):
            assert_allclose(getattr(f, method)(points)[:, channel], getattr(real, method)(points) + 1j * getattr(imaginary, method)(points), atol=1e-12)


def test_points_of_any_shape_type_and_layout(random):
    f, points = rs.Interpolator(random.random((9, 9), "f4")), random.integers(0, 9, (300, 250, 2))
    want = f(points.astype(float))
    assert_array_equal(f(np.asfortranarray(points)), want, strict=True)
    assert_array_equal(f(points[:2, 0].tolist()), want[:2, 0], strict=True)
    assert_allclose(f(points.astype(">f4")), want.astype("f4"), atol=1e-6, strict=True)
    assert (f(points[0, 0]).shape, f(points[:0]).shape, f.hessian(points[:, :0]).shape) == ((), (0, 250), (300, 0, 2, 2))
    assert np.isnan(f([[np.nan, 0], [0, np.inf]])).all()


def test_double_points_stay_accurate_along_a_long_axis_of_floats(random):
    samples, x = random.random(1 << 22, "f4"), (1 << 22) - random.uniform(2, 50, 100)
    assert_allclose(rs.Interpolator(samples)(x[:, None]), scipy.ndimage.map_coordinates(samples[-200:], [x - (1 << 22) + 200], mode="mirror"), atol=1e-6)


@pytest.mark.parametrize("spline", ["linear", "cubic", "quintic"])
@pytest.mark.parametrize("boundary", ["mirror", "extrapolate"])
def test_missing_samples_spoil_only_their_neighbourhood(random, spline, boundary):
    clean = 1000 + np.sin(sites_of((60, 60)) / 9).sum(-1)
    samples, points = clean.copy(), random.uniform(0, 59, (4000, 2))
    samples[10, 10], samples[0, 40], samples[25:55, 20:50] = np.nan, np.nan, np.nan
    got = rs.Interpolator(samples, spline, boundary=boundary)(points)
    distance = np.abs(points[:, None] - np.argwhere(np.isnan(samples))).max(-1).min(-1)
    assert_array_equal(np.isnan(got), distance < (FAMILIES.index(spline) + 1) / 2)
    error = np.abs(got - rs.Interpolator(clean, spline, boundary=boundary)(points))
    assert np.nanmax(error) < 3e-3
    assert error[distance > 12].max() < 1e-5


def test_the_spline_passes_through_the_samples_round_a_hole(random):
    samples, sites = random.random((2, 8, 8, 8, 2)), sites_of((8, 8, 8), "bcc")
    samples[1, 3, 3, 3, 0] = np.inf
    got = rs.Interpolator(samples, "bcc_quintic", channel_axis=-1)(sites)
    lost = np.isnan(got)
    assert lost[1, 3, 3, 3, 0] and lost.sum() <= 65 and not lost[..., 1].any()
    assert_allclose(got[~lost], samples[~lost], atol=1e-9)


def test_a_fill_of_nan_spoils_only_the_rim(random):
    samples = random.random((12, 12))
    got = rs.Interpolator(samples, boundary="zero", fill=np.nan)(sites_of(samples.shape))
    assert np.isnan(got[0]).all()
    assert_allclose(got[2:-2, 2:-2], samples[2:-2, 2:-2], atol=1e-12)


@pytest.mark.parametrize("duplicate", [lambda f: pickle.loads(pickle.dumps(f)), copy.deepcopy])
def test_a_copy_has_coefficients_of_its_own(random, duplicate):
    f, points = rs.Interpolator(random.random((3, 6, 7)), boundary=["extrapolate", "bounded"], fill=4, channel_axis=0, spacing=2), random.random((9, 2)) * 14
    want, other = f(points), duplicate(f)
    f.coefficients[...] = 0
    assert_allclose(other(points), want, atol=1e-14)


@pytest.mark.parametrize(
    ("samples", "arguments", "error", "words"),
    [
        (np.zeros((4, 0)), {}, ValueError, "at least one element"),
        (np.zeros((4,) * 5), {}, ValueError, "one to four axes"),
        (np.array(["a"]), {}, TypeError, "samples must hold numbers"),
        (np.ma.masked_less([1, 2], 2), {}, TypeError, "masked"),
        (np.zeros((4, 4)), {"spline": "cubik"}, ValueError, "cubic"),
        (np.zeros((4, 4)), {"spline": "cc_zp"}, ValueError, "3 axes of sites"),
        (np.zeros((3, 4, 4, 4)), {"spline": "bcc_linear"}, ValueError, "2 cosets"),
        (np.zeros((2, 4, 4, 4)), {"spline": "bcc_linear", "boundary": "reflect"}, ValueError, "one coset"),
        (np.zeros((4, 4, 4)), {"spline": "cc_zp", "prefilter": "interpolate"}, ValueError, "cannot interpolate"),
        (np.zeros((4, 4)), {"boundary": "wrap"}, ValueError, "'periodic'"),
        (np.zeros((4, 4)), {"boundary": ["zero"]}, ValueError, "1 rules"),
        (np.zeros((4, 4)), {"boundary": "extrapolate", "prefilter": "none"}, ValueError, "extrapolate"),
        (np.zeros((4, 4)), {"prefilter": True}, TypeError, "prefilter"),
        (np.zeros((4, 4)), {"fill": 1j}, TypeError, "fill must hold real"),
        (np.zeros((4, 4)), {"channel_axis": 2}, ValueError, "channel_axis"),
        (np.zeros((4, 4)), {"spacing": [1, 0]}, ValueError, "spacing"),
        (np.zeros((4, 4)), {"origin": [1, 2, 3]}, ValueError, "origin"),
        (np.zeros((4, 4)), {"directions": [[1, 2], [2, 4]]}, ValueError, "singular"),
        (np.zeros((4, 4)), {"workers": 0}, ValueError, "workers"),
        (np.zeros((4, 4)), {"workers": 1.5}, TypeError, "workers"),
    ],
)
def test_errors_name_their_cause(samples, arguments, error, words):
    with pytest.raises(error, match=words):
        rs.Interpolator(samples, **arguments)


def test_bad_points_are_refused():
    f = rs.Interpolator(np.zeros((4, 4)))
    with pytest.raises(ValueError, match=r"\(\.\.\., 2\), not \(2, 5\)"):
        f(np.zeros((2, 5)))
    with pytest.raises(TypeError, match="real numbers"):
        f([1j, 0])
