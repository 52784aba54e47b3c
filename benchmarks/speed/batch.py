"""How a batch scales with cores and people and compares with the first release; an archive of many people."""

import tempfile
from pathlib import Path

from benchmarks.figures import Figure
from benchmarks.speed.commands import fscreen, write_people
from benchmarks.speed.installed import ROOT, checkout, fscreen_from, keeping_bytecode
from benchmarks.speed.timing import best_seconds
from fscreen.lab import Lab
from screening.archive import people, screenings
from screening.results import Person
from screening.visit import Visit

FEW, MANY, LISTED = 15, 150, 10_000
RELEASED = "4b865fe"


def run() -> list[Figure]:
    with keeping_bytecode(), tempfile.TemporaryDirectory() as scratch:
        return [*_batches(Path(scratch)), *_listing(Lab(Path(scratch, "lab")))]


def _batches(scratch: Path) -> list[Figure]:
    few, many = write_people(scratch / "few", FEW), write_people(scratch / "many", MANY)
    released = checkout(RELEASED, scratch / "released")

    def batch(folder: Path, jobs: int, root: Path = ROOT) -> None:
        with tempfile.TemporaryDirectory(dir=scratch) as fresh:
            fscreen_from(
                root, "batch", folder, "--out", Path(fresh, "out"), "--lab", Path(fresh, "lab"), "--jobs", jobs
            )

    small, one, two, before = best_seconds(
        lambda: batch(few, 1),
        lambda: batch(many, 1),
        lambda: batch(many, 2),
        lambda: batch(many, 1, released),
        rounds=2,
    )
    return [
        Figure(f"Batch of {MANY} people with PDFs and archive, seconds on two cores", two, ".1f"),
        Figure("The same on one core, seconds", one, ".1f", beside={f"commit {RELEASED}": before}),
        Figure(f"One core against commit {RELEASED}, times the time", one / before, ".2f", at_most=1.0),
        Figure("Two cores against one, times as fast", one / two, ".2f", at_least=1.6),
        Figure(f"{MANY} people against {FEW}, times the time", one / small, ".1f", at_most=12),
    ]


def _listing(lab: Lab) -> list[Figure]:
    with lab.archive.writing() as db:
        for number in range(LISTED):
            person = Person(id=f"{number:05}", name=f"Смоделированный обследуемый {number}", sex="m")
            visit = Visit.model_validate({"inputs": {}, "person": person, "date": "2025-03-01", "simulated": True})
            screenings.put_visit(db, people.add(db, person).key, visit)
    folder = lab.archive.folder
    full, empty, query = best_seconds(
        lambda: fscreen("people", "list", "--lab", folder),
        lambda: fscreen("people", "list", "--lab", folder / "none"),
        lambda: lab.people("ОБСЛЕДУЕМЫЙ 77"),
    )
    return [
        Figure(f"`people list` of {LISTED:,}, seconds", full, ".2f", beside={"of none": empty}),
        Figure(f"`people list` of {LISTED:,} against none, times the time", full / empty, ".2f", at_most=2),
        Figure(f"A search among {LISTED:,}, milliseconds", 1000 * query, ".0f"),
    ]
