"""Threads, Ctrl-C, forks and memory. Nothing here depends on how long a call takes."""

import multiprocessing
import signal
import threading
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import rules_spline as rs
from rules_spline import _library

RANDOM = np.random.default_rng(5)
VOLUME = RANDOM.random((48, 50, 52), "f4")
POINTS = RANDOM.uniform(-2, 54, (150_000, 3))
MATRIX = [[0.9, 0.2, 0.1], [-0.2, 0.9, 0], [0.1, 0, 1.1]]

CALLS = {
    "gradient": lambda workers: rs.Interpolator(VOLUME, workers=workers).gradient(POINTS),
    "iterative prefilter": lambda workers: rs.Interpolator(VOLUME.reshape(2, 24, 50, 52), "bcc_quintic", workers=workers).coefficients,
    "splat": lambda workers: rs.splat(POINTS, POINTS[:, 0], VOLUME.shape, workers=workers),
    "fit": lambda workers: rs.fit(POINTS[:30_000, :2], POINTS[:30_000, 2], (20, 20), spacing=2.6, workers=workers).coefficients,
    "resize": lambda workers: rs.resize(VOLUME, (20, 90, 30), workers=workers),
    "map_coordinates": lambda workers: rs.ndimage.map_coordinates(VOLUME, POINTS.T, workers=workers),
    "affine_transform": lambda workers: rs.ndimage.affine_transform(VOLUME, MATRIX, workers=workers),
    "zoom": lambda workers: rs.ndimage.zoom(VOLUME, 1.5, output="i4", workers=workers),
    "rotate": lambda workers: rs.ndimage.rotate(VOLUME.reshape(4, 150, 208), 10, (1, 2), workers=workers),
    "spline_filter1d": lambda workers: rs.ndimage.spline_filter1d(VOLUME, axis=1, workers=workers),
}


@pytest.mark.parametrize("name", CALLS)
def test_any_number_of_threads_gives_the_same_bits(name):
    want, before = CALLS[name](1), threading.active_count()
    for workers in (2, 7, None):
        assert_array_equal(CALLS[name](workers), want, strict=True)
    assert threading.active_count() == before


def test_blocks_of_points_run_at_once(monkeypatch):
    functions, met = _library.load("cubic", None, 3).sample_unchecked, threading.Barrier(3, timeout=60)
    real, seen = functions[np.dtype("f8")], set()

    def meet_and_sample(*arguments):
        if threading.get_ident() not in seen:
            seen.add(threading.get_ident())
            met.wait()
        return real(*arguments)

    monkeypatch.setitem(functions, np.dtype("f8"), meet_and_sample)
    rs.Interpolator(VOLUME, workers=3)(POINTS)
    assert len(seen) == 3


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("function", ["affine_transform", "map_coordinates"])
def test_ctrl_c_stops_a_call_part_way(function, workers):
    """Another thread watches the output, which it can only do while the call has released the GIL."""
    output, given_up = np.zeros((400, 400, 400), "u1"), threading.Event()
    argument = np.multiply(MATRIX, 0.1) if function == "affine_transform" else np.broadcast_to(POINTS[:400].T[:, None, None], (3, *output.shape))

    def interrupt_once_started():
        while not output[:8, :8].any() and not given_up.is_set():
            given_up.wait(0.001)
        if not given_up.is_set():
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    watcher = threading.Thread(target=interrupt_once_started)
    try:
        with pytest.raises(KeyboardInterrupt):
            watcher.start()
            getattr(rs.ndimage, function)(VOLUME + 10, argument, output=output, order=5, mode="mirror", workers=workers)
    finally:
        given_up.set()
        watcher.join()
        signal.signal(signal.SIGINT, previous)
    written = np.count_nonzero(output)
    for thread in threading.enumerate():
        if thread.name == "rules_spline" and thread.is_alive():
            thread.join()
    assert 0 < written == np.count_nonzero(output) < output.size


def evaluate_into(f, queue):
    queue.put(f(POINTS).sum())


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_an_interpolator_works_in_a_child_process(method):
    f, context = rs.Interpolator(VOLUME, workers=2), multiprocessing.get_context(method)
    want, queue = f(POINTS).sum(), context.Queue()
    child = context.Process(target=evaluate_into, args=(f, queue), daemon=True)
    child.start()
    assert queue.get(timeout=120) == pytest.approx(want, rel=1e-12)
    child.join()


@pytest.mark.parametrize(
    "call",
    [
        lambda grid: rs.Interpolator(VOLUME, "linear", spacing=2, workers=2)(np.moveaxis(grid, 0, -1)),
        lambda grid: rs.ndimage.map_coordinates(VOLUME, grid, order=1, mode="wrap", output="i4", workers=2),
        lambda grid: rs.ndimage.affine_transform(VOLUME, MATRIX, output_shape=grid.shape[1:], order=0, workers=2),
        lambda grid: rs.ndimage.spline_filter(grid[0], mode="reflect", workers=2),
    ],
)
def test_no_temporary_is_as_large_as_the_job(call):
    grid = np.broadcast_to(RANDOM.uniform(-9, 60, (3, 1, 1, 160)), (3, 160, 160, 160))
    tracemalloc.start()
    try:
        result = call(grid)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak - result.nbytes < 8 << 20
