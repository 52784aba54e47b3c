"""A second build, comparison or study of one cohort against the first, which measures it."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.figures import Figure
from fscreen.lab import Lab
from fscreen.lab.cohorts import CohortSource, Selection, build_norms, compare_norms, run_study
from screening.roster import read_roster
from screening.simulation.cohorts import write_simulated_cohort
from screening.support.cache import forget_cached

PEOPLE = 120


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, lab = Path(scratch, "cohort"), Lab(Path(scratch, "lab"))
        write_simulated_cohort(folder, PEOPLE)
        for visit in read_roster(folder).visits:
            lab.screen(visit)
        archive, files = (CohortSource(path, Selection(simulated=True), jobs=1) for path in (None, folder))
        build_norms(lab, "trial", archive, store=False)  # so that the imports count in neither
        works: dict[str, Callable[[], object]] = {
            "build from the archive": lambda: build_norms(lab, "trial", archive, store=False),
            "comparison on the archive": lambda: compare_norms(lab, "builtin", source=archive),
            "study of the archive": lambda: run_study(lab, archive),
            "build from a folder": lambda: build_norms(lab, "trial", files, store=False),
        }
        figures, same = [], 0
        for name, work in works.items():
            forget_cached(lab.archive.folder)
            (first_s, first), (second_s, second) = _timed(work), _timed(work)
            title = f"Second {name}, of the first's time ({PEOPLE} people)"
            figures.append(Figure(title, second_s / first_s, ".2f", at_most=0.2, beside={"first, seconds": first_s}))
            same += first == second
    return [*figures, Figure("Second results that equal the first", same, ".0f", at_least=len(works))]


def _timed(work: Callable[[], object]) -> tuple[float, object]:
    start = time.process_time()
    outcome = work()
    return time.process_time() - start, outcome
