"""Compares resize with scipy's zoom, and measures what it does to waves."""

import numpy as np
import pytest
import scipy.ndimage
from numpy.testing import assert_allclose, assert_array_equal

import rules_spline as rs

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def random():
    return np.random.default_rng(3)


def centres(count):
    """The voxels' centres, between faces at 0 and 1."""
    return (np.arange(count) + 0.5) / count


@pytest.mark.parametrize(("shape", "antialias"), [((31, 45), True), ((9, 33), False), ((20, 22), True)])
@pytest.mark.parametrize(("boundary", "mode"), [("mirror", "mirror"), ("bounded", "mirror"), ("reflect", "reflect"), ("periodic", "grid-wrap")])
def test_it_is_scipys_zoom_where_nothing_is_filtered(random, shape, antialias, boundary, mode):
    samples = random.random((20, 22))
    want = scipy.ndimage.zoom(samples, np.divide(shape, samples.shape), mode=mode, grid_mode=True)
    assert_allclose(rs.resize(samples, shape, antialias=antialias, boundary=boundary), want, atol=1e-11, strict=True)


@pytest.mark.parametrize("count", [360, 200, 137, 40])
@pytest.mark.parametrize(("share_of_band", "gain", "tolerance"), [(0.25, 1, 1e-3), (0.5, 1, 3e-3), (0.75, 1, 0.05), (1.25, 0, 0.05), (1.5, 0, 3e-3)])
def test_waves_that_fit_stay_and_others_go(count, share_of_band, gain, tolerance):
    turns = round(share_of_band * count) * np.pi
    got = rs.resize(np.cos(turns * centres(600)), count)
    assert_allclose(got, gain * np.cos(turns * centres(count)), atol=tolerance)


def test_axes_shrink_and_grow_together_with_channels():
    def picture(shape, detail):
        y, x = np.ix_(centres(shape[0]), centres(shape[1]))
        return np.stack([np.sin(4 * np.pi * y + phase) * np.sin(2 * np.pi * x) + detail * np.sin(90 * np.pi * y) for phase in (0, 1)], axis=1) * (1 + 1j)

    assert_allclose(rs.resize(picture((120, 30), 1), (25, 70), boundary="periodic", channel_axis=1), picture((25, 70), 0), atol=2e-3)


def test_nearest_takes_the_mean_of_each_voxel(random):
    samples = random.random((6, 8, 12))
    assert_allclose(rs.resize(samples, (3, 2, 4), "nearest"), samples.reshape(3, 2, 2, 4, 4, 3).mean((1, 3, 5)), atol=1e-14)


def test_linear_does_not_ring(random):
    got = rs.resize(random.integers(0, 2, (50, 61)), (17, 30), "linear", dtype=float)
    assert got.min() >= 0 and got.max() <= 1 and got.std() < 0.25


@pytest.mark.parametrize("shape", [(5, 6), (23, 6), (23, 31)])
@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", ">u2"])
def test_integers_are_rounded_and_clamped(random, dtype, shape):
    limits = np.iinfo(dtype)
    samples = np.where(random.random((11, 12)) < 0.5, limits.min, limits.max).astype(dtype)
    got = rs.resize(samples, shape)
    assert got.dtype == samples.dtype
    assert_allclose(got, np.clip(rs.resize(samples.astype(float), shape), limits.min, limits.max), rtol=0, atol=0.501)


@pytest.mark.parametrize("dtype", [bool, "i8"])
def test_labels_stay_labels(random, dtype):
    labels = random.integers(0, 3, (4, 5)).astype(dtype)
    assert_array_equal(rs.resize(labels, (8, 15), "nearest"), labels.repeat(2, 0).repeat(3, 1), strict=True)


def test_extrapolation_keeps_a_ramp_out_to_the_faces():
    assert_allclose(rs.resize(centres(8), 21, boundary="extrapolate"), centres(21), atol=1e-13)


@pytest.mark.parametrize("sites", [(9, 20, 16), (24, 18, 31)])
def test_cosets_keep_their_places(sites):
    def wave(shape):
        places = [np.ix_(*((np.arange(n) + 0.25 + half) / n for n in shape)) for half in (0, 0.5)]
        return np.array([np.sin(2 * np.pi * (x + y - z)) for x, y, z in places])

    assert_allclose(rs.resize(wave((16, 16, 16)), sites, lattice="bcc", boundary="periodic"), wave(sites), atol=2e-3)


def test_a_missing_sample_spoils_only_its_neighbourhood():
    samples = np.ones((80, 80))
    samples[40, 40] = np.nan
    got = rs.resize(samples, (20, 20))
    assert 0 < np.isnan(got).sum() <= 36
    assert_allclose(got[~np.isnan(got)], 1)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [({"shape": (3,)}, ValueError, "2 axes"), ({"shape": (3, -1)}, ValueError, "at least one site"), ({"shape": (3, 3), "dtype": complex}, TypeError, "dtype")],
)
def test_errors_name_their_cause(arguments, error, words):
    with pytest.raises(error, match=words):
        rs.resize(np.ones((4, 4)), **arguments)
