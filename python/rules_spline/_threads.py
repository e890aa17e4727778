"""Runs work on threads, and stops it on Ctrl-C.

Threads last for one call. There is no pool, so a fork leaves nothing broken behind. They run
at once because ctypes releases the GIL for each call into a library.
"""

from __future__ import annotations

import contextlib
import ctypes
import operator
import os
import threading
from collections.abc import Callable

# With `workers=None`, each thread gets at least this many elements, which repays starting it.
_ELEMENTS_PER_THREAD = 1 << 16
# A call on fewer elements ends so soon that Ctrl-C can wait for it.
_BRIEF_ELEMENTS = 1 << 20

_Task = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_size_t)
_ParallelFor = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_size_t, _Task, ctypes.c_void_p)


class _Threads(ctypes.Structure):
    """The C library's spline_threads."""

    _fields_ = (("parallel_for", _ParallelFor), ("context", ctypes.c_void_p))


def check_workers(workers: int | None) -> int | None:
    """Returns `workers` if it is None or a positive integer, and raises otherwise."""
    if workers is None:
        return None
    try:
        count = operator.index(workers)
    except TypeError:
        raise TypeError(f"workers must be an integer or None, not {workers!r}") from None
    if count < 1:
        raise ValueError(f"workers must be at least 1, or None for every core, not {count}")
    return count


def thread_count(workers: int | None, elements: int) -> int:
    """The number of threads for a job on so many elements."""
    count = check_workers(workers)
    if count is not None:
        return count
    if elements < 2 * _ELEMENTS_PER_THREAD:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, elements // _ELEMENTS_PER_THREAD)


class _Team:
    """The threads of one call. The first exception in any of them stops them all."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.errors: list[BaseException] = []

    def run(self, count: int, task: Callable[[int], object]) -> None:
        """Calls task(i) for each i below count, and returns once none is running."""
        indices, lock = iter(range(count)), threading.Lock()

        def work() -> None:
            try:
                while not self.errors:
                    with lock:
                        index = next(indices, None)
                    if index is None:
                        return
                    task(index)
            except BaseException as error:
                self.errors.append(error)

        self.run_beside(work, min(self.size, count) - 1, here=True)

    def run_beside(self, work: Callable[[], None], others: int, *, here: bool) -> None:
        """Runs `work` on so many new threads, and on this one if `here` or if none can start."""
        ended = threading.Semaphore(0)

        def run_and_tell() -> None:
            try:
                if not self.errors:  # Ctrl-C may have come while this thread was starting, and then nothing waits for it.
                    work()
            finally:
                ended.release()

        threads, started = [threading.Thread(target=run_and_tell, name="rules_spline") for _ in range(others)], 0
        try:
            # At the system's limit on threads, those that did start share the work.
            with contextlib.suppress(RuntimeError):
                for thread in threads:
                    thread.start()
                    started += 1
            if here or not started:
                work()
            # Before Python 3.13, an interrupted join marks a running thread as ended. A semaphore has no such fault.
            for _ in range(started):
                ended.acquire()
        except BaseException as error:
            self.errors.append(error)
        for thread in threads:
            if thread.is_alive():
                thread.join()

    def raise_first(self) -> None:
        if self.errors:
            raise self.errors[0]


def for_each(count: int, task: Callable[[int], object], threads: int) -> None:
    """Calls task(i) for each i below count, on up to so many threads, of which the caller's is one."""
    if threads == 1 or count <= 1:
        for index in range(count):
            task(index)
        return
    team = _Team(threads)
    team.run(count, task)
    team.raise_first()


def call_with_threads(call: Callable[[int | None], int], workers: int | None, elements: int) -> int:
    """Returns call(address), where the address is that of a spline_threads, or None to use no threads."""
    size = thread_count(workers, elements)
    if elements < (_BRIEF_ELEMENTS if size == 1 else _ELEMENTS_PER_THREAD // 4):
        return call(None)
    team, gets_signals = _Team(size), threading.current_thread() is threading.main_thread()
    if size == 1 and not gets_signals:
        return call(None)
    codes: list[int] = []

    def parallel_for(_context: int | None, count: int, task: Callable[[int, int], None], argument: int) -> int:
        try:
            team.run(count, lambda index: task(argument, index))
        except BaseException as error:
            team.errors.append(error)
        return len(team.errors)

    def work() -> None:
        try:
            threads = _Threads(_ParallelFor(parallel_for), None)
            codes.append(call(ctypes.addressof(threads)))
        except BaseException as error:
            team.errors.append(error)

    # Python raises KeyboardInterrupt in the main thread, at any line. ctypes would swallow one that came at the
    # very start of the callback, and the library would go on as if that stage had run. So the main thread only waits.
    team.run_beside(work, 1 if gets_signals else 0, here=False)
    team.raise_first()
    return codes[0]
