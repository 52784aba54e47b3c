"""Running one function over many people on all cores."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from norms.messages import UserError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Progress = Callable[[int, int], None]  # done, of how many

SCREENINGS_WORTH_A_WORKER = 8  # fewer are done sooner than a process starts
LARGE_DOCUMENT = 300  # screenings; a table or a report of so many is made by `call_apart`, so that pages still answer

_MOST_WORKERS = 32  # Windows allows 61
_QUEUED_PER_WORKER = 4


def core_count() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_WORKERS)


def map_in_order(work: Callable[[Item], Outcome], items: Iterable[Item], *, jobs: int) -> Iterator[Outcome]:
    """Like `map`, in processes spawned as on Windows. Few items are under way at once, so memory stays flat."""
    yield from map(work, items) if jobs <= 1 else _in_workers(work, items, jobs)


def call_apart(work: Callable[[Item], Outcome], item: Item) -> Outcome:
    """In a process of its own. In a thread, long work in Python makes every other thread wait its turn."""
    (outcome,) = _in_workers(work, [item], 1)
    return outcome


def _in_workers(work: Callable[[Item], Outcome], items: Iterable[Item], jobs: int) -> Iterator[Outcome]:
    pool = ProcessPoolExecutor(jobs, mp_context=multiprocessing.get_context("spawn"), initializer=_start_worker)
    waiting: deque[Future[Outcome]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > _QUEUED_PER_WORKER * jobs:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenProcessPool as error:
        raise UserError("files.worker_lost") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to handle
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """A killed parent would otherwise leave its workers waiting for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
