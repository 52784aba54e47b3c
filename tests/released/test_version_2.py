"""The formats of fscreen 0.2: archive, result and norm set 2, and the first of the lab's card and the sensor check."""

import hashlib
import shutil
from pathlib import Path

import pytest

import fscreen
from reports.pdf.person import person_report
from screening.archive import known_labs
from screening.archive.lab_card import read_card
from screening.sensors.check import SensorCheck
from screening.support.home import home_folder

SAMPLES = Path(__file__).with_name("version_2")


@pytest.fixture
def released_archive():
    """One simulated person: a concluded screening on the lab's own norms, and one corrected after its conclusion."""
    return SAMPLES / "archive.sqlite"


def test_the_archive_opens_with_its_journal_conclusions_and_log(lab):
    rows = [(row.screening, row.position, row.group, row.state) for row in lab.journal()]
    assert rows == [(2, "Оператор", None, "attention"), (1, "Оператор", "Simulated intake", "concluded")]
    assert (lab.withheld_conclusion(2), len(lab.versions(2)), lab.name()) == ("Withheld.", 3, "Simulated Lab")
    assert {change.worker for change in lab.changes("сим-2")} == {"Simulated Specialist"}
    assert all(fscreen.render(change.message, "ru") for change in lab.changes())


def test_a_result_keeps_its_context_and_its_report(lab):
    result = lab.result(lab.current(1).key)
    supine, pre = result.stages["supine"], result.stages["pre"]
    assert result.changes.reaction == {"sdnn": None, "b1": "up", "mean_nn": "down"}
    assert (pre.state, pre.class_share, supine.for_age.percentiles["sdnn"]) == ("FS4", 0.2, 63.7)
    assert supine.standard.sdnn == pytest.approx(55.158, abs=0.001)
    assert person_report(result, "en").startswith(b"%PDF")
    assert (
        hashlib.sha256(lab.report(2, lang="ru")).hexdigest()
        == "6ae5652ca7e77c728aad2c52e0365472754e6c1723aaa527767ce5c227fe06ab"
    )


def test_its_corrected_originals_are_assessed_again(lab):
    assert [stage.state for stage in lab.reassess(2).assessed.stages.values()] == ["FS4", "FS1", "FS3"]


def test_the_norm_set_opens_with_its_reference_group():
    norms = fscreen.load_norms(SAMPLES / "norms.json")
    assert (norms.format_version, norms.origin.people, norms.reference is not None) == (2, 40, True)
    assert norms.classify({"sdnn": 20, "b1": 0.95, "mean_nn": 600}, 256) == "FS5"


def test_the_labs_card_opens_and_so_does_the_users_list_of_them():
    card = read_card(SAMPLES)
    assert (card.lab, card.backup_folder, card.copies) == ("5e1f0a2b", "E:\\Backups", ("F:\\copy.sqlite",))
    home_folder().mkdir(exist_ok=True)
    shutil.copy(SAMPLES / "labs.json", home_folder())
    assert known_labs._read().cards == {"D:\\Lab": card}


def test_a_sensor_checks_report_opens():
    report = SensorCheck.model_validate_json((SAMPLES / "sensor_check.json").read_bytes())
    assert (report.verdict, report.paired, report.packet_steps_ms) == ("suitable", True, [1000] * 5)
