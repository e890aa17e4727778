"""rules_spline.dask against SciPy on the whole array."""

import itertools
import re
import warnings
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import pytest
from scipy import ndimage

import rules_spline.dask as chunked

MODES = ["constant", "grid-constant", "nearest", "mirror", "reflect", "wrap", "grid-wrap"]


@pytest.fixture(autouse=True)
def one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


class Stored:
    """An array that can only be sliced, as one on a disk. It lists the shapes that were read."""

    def __init__(self, array, chunks):
        self.shape, self.dtype, self.ndim, self.chunks, self.reads = array.shape, array.dtype, array.ndim, chunks, []
        self._array = array

    def __getitem__(self, box):
        self.reads.append(self._array[box].shape)
        return self._array[box]


def both_kinds(array, chunks):
    return da.from_array(array, chunks=chunks), Stored(array, chunks)


def assert_same(got, want, tolerance=1e-11):
    assert (got.shape, got.dtype) == (want.shape, want.dtype)
    np.testing.assert_allclose(got.compute(), want, rtol=0, atol=tolerance)


def turn(angle):
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


@pytest.mark.parametrize(("mode", "order"), [*itertools.product(MODES, [0, 1, 3]), ("nearest", 2), ("grid-wrap", 4), ("constant", 5)])
def test_no_seam_shows(mode, order):
    rng = np.random.default_rng([order, MODES.index(mode)])
    # Along both axes, the image is several times as long as the widest halo.
    image, options = rng.random((230, 190)), {"order": order, "mode": mode, "cval": -2.5}
    scattered = rng.uniform(-500, 700, (2, 60))
    scattered[:, :8] = [[0, 229, -1, 230, 0.5, -0.5, 458, -229], [189, 0, 189.5, -0.5, -189, 378, 190, 94.5]]
    warp = np.mgrid[-20:250:7, -20:210:6] + rng.uniform(-3, 3, (2, 39, 39))
    for function, arguments, more, chunks in [
        ("affine_transform", (turn(0.4) * 4, (-130, -350), (140, 150)), {}, (18, 50)),
        ("affine_transform", (turn(np.pi / 2), (189, 0)), {}, (70, 60)),
        ("affine_transform", ([-1.5, 2.5], (300, -200)), {}, (60, 40)),
        ("zoom", ((1.3, 0.7),), {}, (70, 40)),
        ("zoom", (2,), {"grid_mode": True}, (130, 110)),
        ("map_coordinates", (scattered,), {}, 4),
        ("map_coordinates", (warp,), {}, (13, 10)),
    ]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "It is recommended|The behavior of affine_transform")
            want = getattr(ndimage, function)(image, *arguments, **options, **more)
            source = both_kinds(image, (110, 80))[rng.integers(2)]
            assert_same(getattr(chunked, function)(source, *arguments, **options, **more, chunks=chunks), want)


@pytest.mark.parametrize(
    ("stored", "output", "tolerance"),
    [("f4", None, 5e-3), (">i2", "f8", 1e-8), ("u1", "f4", 5e-3), ("u2", None, 1), ("c16", None, 1e-8)],
)
@pytest.mark.parametrize("prefilter", [True, False])
def test_volumes_of_each_type(stored, output, tolerance, prefilter):
    rng = np.random.default_rng(5)
    volume = (rng.uniform(0, 255, (100, 5, 90)) * (1 + 1j if stored == "c16" else 1)).astype(stored)
    matrix = np.array([[0.9, 0.1, 0.2, -3], [0, 1, 0.01, 0.1], [-0.2, 0, 1.1, 4], [0, 0, 0, 1]])
    want = ndimage.affine_transform(volume, matrix, output=output, cval=7.6, prefilter=prefilter)
    for source in both_kinds(volume, ((30, 1, 69), (5,), (45, 45))):
        got = chunked.affine_transform(source, matrix, output=output, cval=7.6, prefilter=prefilter, chunks=(25, 3, 30))
        assert_same(got, want, tolerance)
        assert want.dtype.kind != "u" or np.mean(got.compute() != want) < 1e-4


def test_other_shapes_and_default_chunks():
    line, volume = np.random.default_rng(2).random(500), np.random.default_rng(3).random((9, 8, 7))
    assert_same(chunked.zoom(da.from_array(line, 60), 0.3), ndimage.zoom(line, 0.3))
    assert_same(chunked.zoom(line.tolist(), 1, "f4"), line.astype("f4"), 0)
    assert_same(chunked.zoom(volume, (1, 0, 2)), np.empty((9, 0, 14)))
    assert_same(chunked.map_coordinates(volume, np.empty((3, 0))), np.empty(0))
    plane = np.array([[1, 0.2], [0.3, 1], [0.1, 0.1]])
    assert_same(chunked.affine_transform(volume, plane, 0.5, (6, 5), chunks=3), ndimage.affine_transform(volume, plane, 0.5, (6, 5)))
    assert_same(chunked.map_coordinates(line, [[np.nan, 7, np.inf, 1e300]], cval=3), np.array([3, line[7], 3, 3]))


def test_a_chunk_reads_only_its_surroundings():
    stored = Stored(np.zeros((1000, 1000), np.float32), (100, 100))
    for source, most in [(stored, 135**2), (da.from_array(stored, stored.chunks), 9 * 100**2)]:
        for mode, offset, reads in [("constant", 0.5, True), ("mirror", -1000, True), ("grid-wrap", -500.5, True), ("constant", 2000, False)]:
            result = chunked.affine_transform(source, np.eye(2), offset, mode=mode)
            stored.reads.clear()
            result.blocks[5, 5].compute()
            total = sum(np.prod(stored.reads, axis=-1, dtype=int).flat) if stored.reads else 0
            assert 100**2 <= total <= most if reads else total == 0


def test_shrinking_and_scattered_points_keep_their_windows_small():
    rng = np.random.default_rng(4)
    image, points = rng.random((1000, 1000), np.float32), rng.uniform(0, 999, (2, 3000))
    blocks, stored = both_kinds(image, (100, 100))
    assert_same(chunked.zoom(stored, 0.1), ndimage.zoom(image, 0.1), 1e-5)
    for source in (stored, blocks):
        assert_same(chunked.map_coordinates(source, points), ndimage.map_coordinates(image, points), 1e-5)
    assert max(np.prod(stored.reads, axis=1)) <= 4 * 130**2


def test_coordinates_that_change_are_refused():
    points = Stored(np.zeros((1, 4)), (1, 4))
    result = chunked.map_coordinates(da.arange(500.0, chunks=100), da.from_array(points, points.chunks))
    points[...][:] = 400
    with pytest.raises(RuntimeError, match="have changed"):
        result.compute()


ONES = da.ones((8, 8), chunks=4)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: chunked.zoom(ONES, 2, order=6), ValueError, "order"),
        (lambda: chunked.zoom(ONES, 2, mode="edge"), ValueError, "mode"),
        (lambda: chunked.zoom(ONES, (2, 2, 2)), ValueError, "zoom has 3"),
        (lambda: chunked.zoom(ONES, 2, np.empty((16, 16))), TypeError, "dask.array.store"),
        (lambda: chunked.zoom(ONES[ONES > 0], 2), ValueError, "compute_chunk_sizes"),
        (lambda: chunked.zoom(ONES[:0], 2), ValueError, "no elements"),
        (lambda: chunked.zoom(da.ma.masked_less(ONES, 0), 2), TypeError, "masked"),
        (lambda: chunked.affine_transform(ONES, np.eye(4)), ValueError, "rows"),
        (lambda: chunked.affine_transform(ONES, np.eye(2), np.nan), ValueError, "finite"),
        (lambda: chunked.map_coordinates(ONES, np.zeros((3, 5))), ValueError, "coordinate array"),
    ],
)
def test_a_bad_argument_is_refused_before_any_work(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    examples = re.findall(r"^```python\n(.*?)^```", Path("docs/dask.md").read_text(), re.MULTILINE | re.DOTALL)
    assert examples
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples), {})
