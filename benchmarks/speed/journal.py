"""The journal of a large lab, and the other pages while an export or an erasure runs."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import httpx

from benchmarks.figures import Figure
from benchmarks.speed.timing import best_seconds
from fscreen import JournalSelection, Lab, Person
from fscreen.demo import write_demo_stages
from fscreen.web.server import Workbench
from screening.archive import people
from screening.archive.database import Archive

SCREENINGS, FEW = 10_000, 100
VIEWS = (
    "/",
    "/?skip=9900",
    "/?state=attention",
    "/?group=Intake+7",
    "/?has_class=FS3&stage=pre&since=2020-01-01",
    "/?order=name",
    "/?order=post&reverse=1&state=concluded",
)


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        large, small = (_filled(Path(scratch, str(count)), count) for count in (SCREENINGS, FEW))
        with _client(large) as client, _client(small) as few:
            views = [partial(_get, client, address) for address in VIEWS]
            search = partial(client.post, "/journal/search", data={"words": "обследуемый 7"})
            of_few, *of_all = best_seconds(partial(_get, few, "/"), *views, search)
            export, wait_in_export = _longest_wait(client, partial(_get, client, "/lab/table?kind=xlsx"))
            short, wait_in_short = _longest_wait(client, JournalSelection(large).table)
            erasure, wait_in_erasure = _longest_wait(client, partial(large.erase, SCREENINGS // 4))
        megabytes = large.archive.file.stat().st_size / 1e6
    slowest = max(of_all)
    return [
        Figure(
            f"Journal of {SCREENINGS:,}, slowest view, seconds",
            slowest,
            ".3f",
            at_most=0.3,
            beside={f"of {FEW}": of_few},
        ),
        Figure(f"Journal of {SCREENINGS:,} against {FEW}, times the time", slowest / of_few, ".1f", at_most=10),
        Figure(
            "Longest wait for a page during the full export, seconds",
            wait_in_export,
            ".2f",
            at_most=2,
            beside={"the export": export},
        ),
        Figure(
            "Longest wait for a page during the short table of all, seconds",
            wait_in_short,
            ".2f",
            at_most=2,
            beside={"the table": short},
        ),
        Figure(
            f"Longest wait for a page during an erasure from {megabytes:.0f} MB, seconds",
            wait_in_erasure,
            ".2f",
            at_most=2,
            beside={"the erasure": erasure},
        ),
    ]


def _filled(folder: Path, count: int) -> Lab:
    """Copies of one simulated screening's rows, at their real size, spread over people, days, groups and classes."""
    lab = Lab(folder / "lab")
    lab.screen(write_demo_stages(folder, "ru").model_copy(update={"person": Person(id="1", sex="m", age=30)}))
    with Archive(lab.archive.folder, lab.archive.fill_derived).writing() as db:  # the copies stay as they are
        for key in range(2, count + 1):
            if key % 2 == 0:
                person = people.add(db, Person(id=f"{key:05}", name=f"Смоделированный обследуемый {key}")).key
            day, group = date.today() - timedelta(days=(count - key) // 5), f"Intake {key // 50}"
            values = {"key": key, "person": person, "date": str(day), "group": group, "folded": group.lower()}
            values |= {"state": ("concluded", "awaiting", "attention")[key % 3], "class": f"FS{key % 8 + 1}"}
            for copy in _COPIES:
                db.execute(copy, values)
    return lab


_COPIES = (
    "INSERT INTO screenings SELECT :key, :person, :date, simulated, visit, concluded_for FROM screenings WHERE key = 1",
    "INSERT INTO originals SELECT :key, part, role, name, sha256 FROM originals WHERE screening = 1",
    "INSERT INTO results SELECT :key, :key, created, summary, zipped FROM results WHERE key = 1",
    """INSERT INTO journal SELECT :key, :key, :person, :date, time, simulated, :group, :folded, :state, supine, :class,
        post, supine_firm, pre_firm, post_firm, norms, concerns FROM journal WHERE screening = 1""",
)


@contextmanager
def _client(lab: Lab) -> Iterator[httpx.Client]:
    workbench = Workbench(lab, "ru")
    serving = threading.Thread(target=workbench.run, daemon=True)
    serving.start()
    try:
        with httpx.Client(base_url=workbench.origin, trust_env=False, timeout=600) as client:
            client.get(workbench.address)
            yield client
    finally:
        workbench.stop()
        serving.join()


def _get(client: httpx.Client, address: str) -> None:
    client.get(address).raise_for_status()


def _longest_wait(client: httpx.Client, work: Callable[[], object]) -> tuple[float, float]:
    """How long the work took, and the slowest of the pages and saves that were asked for meanwhile."""
    pages = [partial(_get, client, address) for address in ("/", "/people", "/screenings/1")]
    waits, began = [], time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not waits or not working.done():
            save = partial(client.post, "/screenings/1/conclusion", data={"conclusion": str(len(waits))})
            waits += best_seconds(*pages, save, rounds=1)
            time.sleep(0.2)
        working.result()
    return time.perf_counter() - began, max(waits)
