from datetime import date

import pytest
from playwright.sync_api import expect

from fscreen.web.state.correction_draft import CorrectionDraft
from screening.archive import screenings
from screening.beats.edits import Edit
from screening.recording import Reading
from screening.results import Person
from screening.visit import StageInput, Visit
from tests.fscreen.web.steps import enrolled, press, screened, three_stages_rr
from tests.simulated import stage_files, write_rr

HERE = "/screenings/1/correct"


def classes(lab):
    return [stage.state for stage in lab.current(1).summary.stages.values()]


def opened(client, lab, query=""):
    client.get(HERE + query).raise_for_status()
    current = lab.current(1)
    return CorrectionDraft.begun(lab, current).typed() | {"seen": current.key}


def stored_inputs(lab):
    with lab.archive.reading() as db:
        return screenings.get_visit(db, 1).visit.inputs


def test_swapped_and_late_files_the_date_the_group_and_the_person_are_put_right_in_place(page, lab, tmp_path):
    files = stage_files(tmp_path)
    first = screened(lab, {"supine": files["pre"], "pre": files["supine"]})
    printed, other = lab.report(first.result), enrolled(lab, "Сосна Пётр", "5")
    page.goto(HERE)
    with page.expect_navigation():
        page.set_input_files("[name=files]", files["post"])
    expect(page.locator("[data-part=post] .status")).to_contain_text("intervals")
    page.select_option("[name=supine_file]", label="p1_supine.txt")
    page.select_option("[name=pre_file]", label="p1_pre.txt")
    page.get_by_label("Date of the screening").fill("3.6.2024")
    page.get_by_label("Group").fill("Набор 3")
    page.get_by_label("Person’s ID").fill("сосна")
    expect(page.locator("#people option")).to_have_attribute("value", "5")
    page.get_by_label("Person’s ID").fill("5")
    press(page, "Save the correction")
    expect(page.get_by_role("alert")).to_contain_text("to Сосна Пётр (5)")
    page.get_by_label("Yes, pass it on").check()
    press(page, "Save the correction")
    expect(page.locator("#notice")).to_contain_text("corrected")
    (now,) = lab.history(other)
    assert (now.screening, now.summary.date, now.summary.group) == (1, date(2024, 6, 3), "Набор 3")
    assert (classes(lab), lab.history(1), lab.report(first.result)) == (["FS1", "FS4", "FS3"], [], printed)
    assert not (lab.archive.unfiled(1) / "correction").exists()


@pytest.mark.parametrize("optical", [(), ("pre",), ("supine", "pre", "post")])
def test_a_form_sent_back_untouched_changes_nothing(client, lab, tmp_path, optical):
    whole, alone = write_rr(tmp_path / "a" / "rr.txt", three_stages_rr(200)), tmp_path / "b" / "rr.txt"
    write_rr(alone, three_stages_rr(70))
    inputs = {
        "supine": StageInput(file=whole, to_s=199.125, edits=(Edit(kind="exclude", time_s=20, to_s=30),)),
        "pre": StageInput(file=whole, from_s=200, reading=Reading(unit="ms")),
        "post": StageInput(file=alone),
    }
    for stage in optical:
        inputs[stage] = inputs[stage].model_copy(update={"reading": Reading(optical=True)})
    filed = lab.screen(Visit(inputs=inputs, person=Person(id="1"), group="A"))
    assert client.post(HERE, data=opened(client, lab)).json()["notice"] == "Nothing was changed."
    assert lab.current(1).key == filed.result


def test_manual_edits_go_with_their_recording_and_not_with_the_stage(client, lab, tmp_path):
    edits = (Edit(kind="exclude", time_s=20, to_s=30),)
    lab.edit_beats(screened(lab, stage_files(tmp_path, seconds=240)).screening, "pre", edits)
    form = opened(client, lab)
    client.post(HERE, data=form | {"pre_file": form["post_file"], "post_file": form["pre_file"]}).raise_for_status()
    assert [given.edits for given in stored_inputs(lab).values()] == [(), (), edits]
    form = opened(client, lab) | {"post_file": ""}
    assert "not be carried over: 1" in client.post(f"{HERE}/preview", data=form).json()["questions"]


def test_ranges_and_the_sensor_can_be_changed(client, lab, tmp_path):
    whole = write_rr(tmp_path / "all.txt", three_stages_rr())
    inputs = {"supine": StageInput(file=whole, from_s=600, to_s=1200), "pre": StageInput(file=whole, to_s=600)}
    lab.screen(Visit(inputs=inputs, person=Person(id="1")))
    form = opened(client, lab)
    ranges = {"supine_range": form["pre_range"], "pre_range": form["supine_range"], "post_range": "20:00-"}
    client.post(HERE, data=form | ranges | {"post_file": form["pre_file"], "optical": "1"}).raise_for_status()
    assert classes(lab) == ["FS1", "FS4", "FS3"]
    assert all(given.reading.optical for given in stored_inputs(lab).values())


def test_a_wrong_file_gives_way_to_an_upload_of_the_same_name(client, lab, tmp_path):
    files = stage_files(tmp_path)
    right = files["pre"].read_bytes()
    files["pre"].write_bytes(stage_files(tmp_path, "other", seed=4)["supine"].read_bytes())
    screened(lab, files)
    opened(client, lab)
    again = client.post(f"{HERE}/files", files=[("files", (files["pre"].name, right))]).json()["go"]
    client.post(HERE, data=opened(client, lab, again)).raise_for_status()
    assert (classes(lab), len(lab.history(1))) == (["FS1", "FS4", "FS3"], 1)


@pytest.mark.parametrize(
    ("change", "said"),
    [({"date": ""}, "date is empty"), ({"person": "404"}, "Nobody has"), ({"seen": "99"}, "has changed since")],
)
def test_a_slip_in_the_form_saves_nothing(client, lab, tmp_path, change, said):
    filed = screened(lab, stage_files(tmp_path, seconds=240))
    assert said in client.post(HERE, data=opened(client, lab) | {"group": "B"} | change).json()["error"]
    assert lab.current(1).key == filed.result


def test_a_stale_tab_cannot_undo_a_later_change(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path, seconds=240))
    stale = opened(client, lab)
    lab.correct(1, group="later")
    opened(client, lab)
    assert "has changed since" in client.post(HERE, data=stale).json()["error"]
    assert lab.current(1).summary.group == "later"


def test_an_abandoned_correction_leaves_no_copy_once_the_screening_is_erased(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path, seconds=240))
    opened(client, lab)
    assert list(lab.archive.folder.rglob("p1_*.txt"))
    lab.erase_screening(1)
    assert not list(lab.archive.folder.rglob("p1_*.txt"))
