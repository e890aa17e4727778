"""Resamples Zarr to Zarr on several worker processes, of which one is killed on the way."""

import contextlib
import os
import signal
import time

import dask
import dask.array as da
import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster

import rules_spline.dask as chunked

WORKERS, MEMORY_LIMIT = 3, 400 << 20
MATRIX = np.array([[0.98, 0.1, -0.05], [-0.1, 0.97, 0.12], [0.06, -0.11, 1.0]])
WAVE = np.array([0.05, 0.11, 0.08])


def waves(x, y, z):
    """A function so smooth that the cubic spline gives it to within the rounding of float32."""
    return (np.sin(WAVE[0] * x) + np.sin(WAVE[1] * y + 1) * np.cos(WAVE[2] * z)).astype(np.float32)


def indices(block_info):
    return np.ix_(*(np.arange(*ends) for ends in block_info[None]["array-location"]))


@pytest.fixture
def client(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path), "memory_limit": MEMORY_LIMIT}
    with LocalCluster(n_workers=WORKERS, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        yield client


def resample_and_kill(client, source, target, offset, folder):
    """Returns the most memory that a worker process held, in bytes."""
    note, calls = folder / "killed", folder / "calls"

    def die_half_way(block):
        with calls.open("ab") as counter:
            counter.write(b".")
        if calls.stat().st_size > target.nchunks // 2:
            with contextlib.suppress(FileExistsError), note.open("x") as file:
                print(os.getpid(), peak_memory(), file=file, flush=True)
                os.kill(os.getpid(), signal.SIGKILL)
        return block

    result = chunked.affine_transform(source, MATRIX, offset, mode="mirror", chunks=target.chunks)
    before = client.run(os.getpid)
    da.store(result.map_blocks(die_half_way, meta=result._meta), target, lock=False)
    killed, peak = map(int, note.read_text().split())
    # Had the limit on memory ended another worker, that one would not answer.
    survivors = [address for address, process in before.items() if process != killed]
    assert len(survivors) == WORKERS - 1
    return max(peak, *client.run(peak_memory, workers=survivors).values())


def peak_memory():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) << 10 for line in status if line.startswith("VmHWM"))


def test_small_volume(client, tmp_path):
    from scipy import ndimage  # The workers import this file, and need not hold SciPy.

    volume = np.random.default_rng(0).random((96, 128, 128), np.float32)
    source = zarr.create_array(tmp_path / "in.zarr", data=volume, chunks=(48, 64, 64))
    target = zarr.create_array(tmp_path / "out.zarr", shape=volume.shape, dtype=volume.dtype, chunks=(48, 32, 64))
    resample_and_kill(client, da.from_zarr(source), target, (-3, 5, 2), tmp_path)
    np.testing.assert_allclose(target[...], ndimage.affine_transform(volume, MATRIX, (-3, 5, 2), mode="mirror"), rtol=0, atol=1e-5)


@pytest.mark.parametrize("wrap", [lambda stored: stored, da.from_zarr], ids=["stored", "blocks"])
def test_large_volume(client, tmp_path, wrap):
    shape, chunks = (1280, 1024, 1024), (128, 128, 128)
    assert np.prod(shape) * 4 >= 4 * WORKERS * MEMORY_LIMIT
    source, target = (zarr.create_array(tmp_path / name, shape=shape, dtype="f4", chunks=chunks, compressors=None) for name in ("in.zarr", "out.zarr"))
    template = {"chunks": da.core.normalize_chunks(chunks, shape), "dtype": "f4"}
    da.store(da.map_blocks(lambda block_info: waves(*indices(block_info)), **template), source, lock=False)
    offset = (np.eye(3) - MATRIX) @ shape / 2
    start = time.monotonic()
    peak = resample_and_kill(client, wrap(source), target, offset, tmp_path)
    print(f"{time.monotonic() - start:.0f} s, and at most {peak >> 20} MiB in a worker")
    assert peak < MEMORY_LIMIT

    def worst_error(block, block_info):
        # Every third point, with both sides of every seam.
        picks = np.ix_(*[np.r_[0:127:3, 127]] * 3)
        at = [index.ravel()[pick] for index, pick in zip(indices(block_info), picks, strict=True)]
        coordinates = [sum(step * index for step, index in zip(row, at, strict=True)) + first for row, first in zip(MATRIX, offset, strict=True)]
        folded = [length - 1 - np.abs(length - 1 - np.abs(x)) for x, length in zip(coordinates, shape, strict=True)]
        # The mirror puts a kink in the function at each face, which no spline follows.
        far_from_faces = np.all([(x > 10) & (x < length - 11) for x, length in zip(folded, shape, strict=True)], axis=0)
        return np.abs(block[picks] - waves(*folded)).max(where=far_from_faces, initial=0, keepdims=True)

    (errors,) = dask.compute(da.from_zarr(target).map_blocks(worst_error, dtype="f4"))
    assert errors.max() < 1e-5
