"""The record stays true through any order of use cases. CONTRIBUTING.md says how to run more sequences."""

import os
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from fscreen.lab import batch
from screening.archive import norm_sets
from screening.assess import loading, whole_visit
from tests.fscreen.lab.stateful.machine import LabMachine
from tests.fscreen.lab.stateful.materials import Materials

pytestmark = pytest.mark.slow

SEQUENCES = int(os.environ.get("FSCREEN_SEQUENCES", 45))
SEED = int(os.environ.get("FSCREEN_SEED", 0))
STEPS = 10


def remembering(function, key):
    answers = {}

    def remembered(*given, **named):
        if (asked := key(*given, **named)) not in answers:
            answers[asked] = function(*given, **named)
        return answers[asked]

    return remembered


@pytest.fixture
def materials(monkeypatch):
    """What depends on its arguments alone is worked out once, no document is drawn, and the archives lie in memory."""
    read = remembering(loading.read_recording, lambda path, reading, stage: (path.read_bytes(), reading, stage))
    assess = remembering(
        whole_visit.assess_stage, lambda found, norms, *rest, **named: repr((found.source, norms.name, rest, named))
    )
    monkeypatch.setattr(loading, "read_recording", read)
    monkeypatch.setattr(whole_visit, "assess_stage", assess)
    monkeypatch.setattr(norm_sets, "parse_norms", cache(norm_sets.parse_norms))
    monkeypatch.setattr("reports.pdf.person.person_report", lambda *_, **__: b"%PDF %%EOF")
    monkeypatch.setattr(batch, "_write_summaries", lambda *_: None)
    with tempfile.TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None) as folder:
        yield Materials(Path(folder))


def test_the_record_stays_true_through_any_order_of_use_cases(materials):
    reached = Counter()
    shrink = [Phase.shrink] if os.environ.get("FSCREEN_SHRINK") else []
    run_state_machine_as_test(
        seed(SEED)(lambda: LabMachine(materials, reached)),
        settings=settings(
            max_examples=SEQUENCES,
            stateful_step_count=STEPS,
            phases=[Phase.generate, *shrink],
            report_multiple_bugs=False,
            suppress_health_check=[HealthCheck.too_slow],
        ),
    )
    print("", *(f"{count:6}  {event}" for event, count in sorted(reached.items())), sep="\n")
