import hashlib
from pathlib import Path

import pytest

import fscreen
from reports.pdf.person import person_report
from screening.archive import log
from tests.released.surface import promised, surface

pytestmark = pytest.mark.slow

VERSION_1 = Path(__file__).with_name("version_1")


@pytest.fixture
def released_archive():
    """Two screenings of one simulated person: the first with an edit and a conclusion, the second with respiration."""
    return VERSION_1 / "archive.sqlite"


def classes(screening):
    return [stage.state for stage in screening.stages.values()]


def test_no_public_name_flag_json_key_route_or_stored_message_is_gone():
    assert sorted(promised() - surface()) == []


def test_every_new_public_name_is_on_the_list():
    assert sorted(surface() - promised()) == [], "run: python -m tests.released.surface"


def test_an_archive_of_version_1_opens_whole(lab):
    assert [(p.id, p.name, p.screenings) for p in lab.people()] == [("сим-1", "Смоделированный обследуемый", 2)]
    first, second = (lab.result(record.key) for record in lab.history("СИМ-1"))
    assert (classes(first), first.conclusion, first.stages["pre"].quality.edits) == (
        ["FS1", "FS4", "FS3"],
        "Simulated.",
        1,
    )
    assert (classes(second), second.norms.name, len(second.earlier)) == (["FS8", None, None], "simulated-strict", 1)
    assert second.stages["supine"].coupling.breathing.rate_hz == pytest.approx(0.25, abs=0.02)
    assert (second.lab, lab.norms().name) == ("Simulated Lab", "simulated-strict")
    assert all(person_report(result, lang).startswith(b"%PDF") for result in (first, second) for lang in ("en", "ru"))
    with lab.archive.reading() as db:
        assert all(fscreen.render(change.message, "ru") for change in log.changes(db))


def test_its_stored_report_prints_as_it_was(lab):
    assert (
        hashlib.sha256(lab.report(1, lang="ru")).hexdigest()
        == "9125605a1e80757c5784a23e58839a9ef67ea923bcf7bb8030c62c544ecbf399"
    )


def test_its_originals_and_edits_are_assessed_again(lab):
    first, second = (lab.reassess(key, norms=fscreen.load_norms()).assessed for key in (1, 2))
    assert (classes(first), first.stages["pre"].quality.gaps) == (["FS1", "FS4", "FS3"], 1)
    assert (classes(second), second.stages["supine"].coupling.reason) == (["FS1", None, None], None)


def test_a_norm_set_of_version_1_opens():
    norms = fscreen.load_norms(VERSION_1 / "norms.json")
    assert (norms.simulated, norms.origin.people, list(norms.windows)) == (True, 40, [256, 128, 64, 32, 16])
    assert norms.classify({"sdnn": 20, "b1": 0.9, "mean_nn": 600}, 256) == "FS5"


def test_a_live_recording_of_version_1_opens():
    result = fscreen.analyze(VERSION_1 / "supine.jsonl")
    assert (result.source.simulated, result.quality.intervals) == (True, 131)
    assert result.indices["mean_nn"] == pytest.approx(912, rel=0.01)
