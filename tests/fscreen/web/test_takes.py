import io
import re
import shutil
import zipfile

import numpy as np
import pytest

from screening.archive.lab_card import read_card
from screening.sensors.unfiled_takes import Folder
from screening.simulation.intervals import simulate_rr
from screening.support import files
from tests.failing_files import FAULTS, failing
from tests.fscreen.web.steps import enrolled
from tests.pdf_text import pdf_text
from tests.screening.sensors.rig import Rig

pytestmark = pytest.mark.slow
HERE = "/people/1/record"


def beats(seed):
    return simulate_rr(mean_nn=850, sdnn=50, b1=0.6, seconds=300, seed=seed)


def missing(rr_ms, places):
    merged = rr_ms.copy()
    merged[places] += merged[places + 1]
    return np.delete(merged, places + 1)


def record(lab, rr_ms, part="supine", *, stop_after_s=None):
    with Folder(lab.archive, 1) as folder:
        rig = Rig.replaying(folder, {part: rr_ms})
        rig.begin(part)
        if stop_after_s:
            rig.run(stop_after_s)
            rig.recorder.interrupt()
        rig.run_out()


def finish(client, lab):
    client.post(f"{HERE}/finish").raise_for_status()
    return lab.result(lab.current(1).key)


def kept_files(client):
    packed = zipfile.ZipFile(io.BytesIO(client.get("/screenings/1/originals.zip").content))
    return {packed.read(name) for name in packed.namelist()}


@pytest.fixture(autouse=True)
def _person(lab):
    enrolled(lab)


def test_a_retake_leaves_a_clean_take_in_use_and_either_can_be_chosen_after_filing(client, lab):
    record(lab, beats(1))
    record(lab, missing(beats(2), np.arange(20, 320, 60)))
    first = finish(client, lab)
    assert (first.stages["supine"].quality.corrected, len(kept_files(client))) == (0, 2)
    assert "attempt 1 of 2" in pdf_text(client.get("/screenings/1/report.pdf").content)
    assert "/screenings/1/takes" in client.get("/screenings/1").text
    assert "Supine: use attempt 2" in client.get("/screenings/1/takes").text
    files, choice = kept_files(client), {"part": "supine", "number": 2, "seen": lab.current(1).key}
    client.post("/screenings/1/takes", data=choice).raise_for_status()
    second = lab.reassess(1).assessed
    assert (second.revision, second.attempts["supine"].number) == (2, 2)
    assert second.stages["supine"].quality.corrected >= 5
    for refused in (choice | {"number": 1}, {"part": "supine", "number": 3}):
        assert client.post("/screenings/1/takes", data=refused).is_client_error
    client.post("/screenings/1/takes", data={"part": "supine", "number": 1}).raise_for_status()
    assert lab.result(lab.current(1).key).stages["supine"].indices == first.stages["supine"].indices
    assert kept_files(client) == files
    lab.erase_screening(1)
    with lab.archive.reading() as db:
        assert db.execute("SELECT count(*) FROM contents").fetchone()[0] == 0


def test_keeping_it_as_it_is_leaves_the_good_take_in_use(client, lab):
    record(lab, beats(1))
    record(lab, beats(2), stop_after_s=40)
    client.post(f"{HERE}/settle", data={"part": "supine", "kept": "true"}).raise_for_status()
    assert finish(client, lab).stages["supine"].quality.intervals == len(beats(1))
    assert len(kept_files(client)) == 2


def test_takes_that_were_started_over_or_not_used_are_filed_too(client, lab):
    record(lab, beats(1), stop_after_s=40)
    record(lab, beats(2))
    record(lab, beats(3), "pre", stop_after_s=100)
    client.post(f"{HERE}/settle", data={"part": "pre"}).raise_for_status()
    filed = finish(client, lab)
    assert (len(kept_files(client)), filed.stages["pre"].source) == (3, None)
    assert filed.attempts["supine"].model_dump() == {"number": 2, "of": 2}
    client.post("/screenings/1/takes", data={"part": "pre", "number": 1}).raise_for_status()
    assert lab.current(1).summary.stages["pre"].source


def test_a_retake_comes_into_use_where_only_it_gives_a_class_and_the_choice_can_be_undone(client, lab):
    record(lab, beats(1)[:25])
    record(lab, beats(2))
    assert Folder(lab.archive, 1).finished()["supine"].recorded_s > 290
    assert all(said in client.get(HERE).text for said in ("Supine: use attempt 1", "Attempt 1 gives no class"))
    client.post(f"{HERE}/use", data={"part": "supine", "number": 1}).raise_for_status()
    assert finish(client, lab).stages["supine"].quality.intervals == 25


@pytest.mark.parametrize("seed", [1, 2])
def test_a_quarter_of_bad_beats_is_not_usable_time(client, lab, seed):
    record(lab, missing(beats(seed), np.arange(100, 190, 2)))
    record(lab, beats(3), "pre")
    spoilt, clean = (
        60 * int(minutes or 0) + int(seconds or 0)
        for minutes, seconds in re.findall(r"Usable time: (?:(\d+)\smin)?\s?(?:(\d+)\ss)?", client.get(HERE).text)
    )
    assert spoilt <= 0.8 * 300 < 0.95 * 300 <= clean


@pytest.mark.parametrize("order", [("supine", "pre"), ("pre", "supine")])
def test_stages_recorded_out_of_order_get_a_warning(client, lab, order):
    for seed, part in enumerate(order):
        record(lab, beats(seed), part)
    page = client.get(HERE).text
    finish(client, lab)
    report = pdf_text(client.get("/screenings/1/report.pdf").content)
    assert ["recorded out of order" in shown for shown in (page, report)] == [order[0] == "pre"] * 2
    assert "attempt" not in report


def test_a_folder_with_one_finished_and_one_whole_unfinished_take_is_filed_with_both(client, lab):
    """As release 8b40d20 left a retake that it judged worse."""
    record(lab, beats(1))
    folder = Folder(lab.archive, 1).path
    first = (folder / "supine.jsonl").read_bytes()
    (folder / "supine.unfinished.jsonl").write_bytes(first + b"\n")
    assert "New attempt" in client.get(HERE).text
    client.post(f"{HERE}/settle", data={"part": "supine", "kept": "true"}).raise_for_status()
    finish(client, lab)
    assert kept_files(client) == {first, first + b"\n"}


@pytest.mark.parametrize("fault", FAULTS)
def test_no_failed_file_operation_in_filing_loses_a_take(client, lab, tmp_path, monkeypatch, fault):
    for pauses in ("_RENAME_PAUSES_S", "_READ_PAUSES_S"):
        monkeypatch.setattr(files, pauses, (0,))
    for seed in (1, 2):
        record(lab, beats(seed)[:150])
    unfiled, identity = lab.archive.unfiled(1), read_card(lab.archive.folder).lab
    takes = {file.read_bytes() for file in unfiled.rglob("*.jsonl")}
    archive, before = lab.archive.file.read_bytes(), shutil.copytree(unfiled, tmp_path / "before")
    with failing(lab.archive.folder, fault=fault) as counted:
        client.post(f"{HERE}/finish").raise_for_status()
    assert len(takes) == 2 and counted.seen
    # The first of each kind on each file: a later one meets the same code.
    for index in sorted({operation: index for index, operation in reversed(list(enumerate(counted.seen)))}.values()):
        lab.archive.file.write_bytes(archive)
        shutil.rmtree(unfiled, ignore_errors=True)
        shutil.copytree(before, unfiled)
        with failing(lab.archive.folder, index, fault):
            assert client.post(f"{HERE}/finish").status_code < 500, counted.seen[index]
        kept = kept_files(client) if lab.select() else {file.read_bytes() for file in unfiled.rglob("*.jsonl")}
        assert (kept, read_card(lab.archive.folder).lab) == (takes, identity), counted.seen[index]
