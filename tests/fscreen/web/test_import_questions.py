"""What the import page shows of each file, and what it asks before saving."""

from datetime import date

import numpy as np
import pytest
from playwright.sync_api import expect

from fscreen.web.state.import_draft import ImportDraft
from screening.simulation.intervals import simulate_rr
from tests.fscreen.web.steps import enrolled, follow, press, screened, three_stages_rr
from tests.simulated import STAGE_FACTORS, stage_files, write_rr

JUNE, DECEMBER = date(2024, 6, 3), date(2024, 12, 2)


@pytest.fixture
def files(tmp_path):
    return stage_files(tmp_path, seconds=240)


def bring(page, person, files):
    page.goto(f"/people/{person}/import")
    with page.expect_navigation():
        page.set_input_files("[name=files]", list(files))


def posted(client, lab, person, files, **fields):
    """Returns the questions' HTML, and a function that saves with some answers."""
    here = f"/people/{person}/import"
    client.post(f"{here}/files", files=[("files", (file.name, file.read_bytes())) for file in files]).raise_for_status()
    form = ImportDraft.of(lab, person).typed() | fields
    asked = client.post(f"{here}/preview", data=form).json()["questions"]
    names = [part.split('"')[0] for part in asked.split('data-question="')[1:]]
    return asked, lambda answer="": client.post(here, data=form | {f"answer_{name}": answer for name in names}).json()


def test_each_file_shows_what_was_read_and_an_unused_one_is_asked_about(page, lab, files, tmp_path):
    bring(page, enrolled(lab), [files["supine"].rename(tmp_path / "фон.txt"), files["pre"].rename(tmp_path / "2.txt")])
    rest = page.locator(".file", has=page.locator("strong", has_text="фон.txt")).locator(".found")
    rr_ms = np.loadtxt(tmp_path / "фон.txt")
    expect(rest).to_contain_text(f"{len(rr_ms)} intervals · pulse {60_000 / np.median(rr_ms):.0f}")
    assert len(rest.locator("polyline").get_attribute("points").split()) == len(rr_ms)
    press(page, "Assess and save")
    expect(page.get_by_role("alert")).to_contain_text("No stage uses 2.txt")
    page.get_by_label("Save without this file").check()
    page.get_by_label("The screening was today").check()
    press(page, "Assess and save")
    expect(page.locator("[data-stage=supine]")).to_contain_text("FS1")


def test_a_pictured_choice_settles_every_file_with_the_same_doubt(page, lab, tmp_path):
    for seed, (stage, factors) in enumerate(STAGE_FACTORS.items()):
        columns = (simulate_rr(mean_nn=1100, sdnn=30, b1=0.5, seed=9)[:300], simulate_rr(**factors, seed=seed)[:300])
        np.savetxt(tmp_path / f"{stage}.csv", np.transpose(columns), "%d", ";", header="RR A;RR B", comments="")
    bring(page, enrolled(lab), tmp_path.glob("*.csv"))
    expect(page.locator(".choice")).to_have_count(6)
    page.locator(".choice", has_text="RR B").first.get_by_role("button").click()
    expect(page.locator(".what-was-read", has_text="RR B")).to_have_count(3)
    page.get_by_role("button", name="Choose again").first.click()
    expect(page.locator(".choice")).to_have_count(6)
    page.locator(".choice", has_text="RR B").first.get_by_role("button").click()
    expect(page.locator(".what-was-read", has_text="RR B")).to_have_count(3)
    page.get_by_label("for all the files that are read so").first.uncheck()
    page.get_by_role("button", name="Choose again").first.click()
    expect(page.locator(".choice")).to_have_count(2)
    page.locator(".choice", has_text="RR B").get_by_role("button").click()
    expect(page.locator(".choice")).to_have_count(0)
    page.get_by_label("The screening was today").check()
    press(page, "Assess and save")
    page.wait_for_url("/screenings/1")
    means = [stage.indices["mean_nn"] for stage in lab.current(1).summary.stages.values()]
    assert means == pytest.approx([factors["mean_nn"] for factors in STAGE_FACTORS.values()], abs=25)


def test_anothers_recording_is_named_before_saving_with_a_link(page, lab, files):
    screened(lab, files, "Сосна Пётр", "5")
    bring(page, enrolled(lab), files.values())
    expect(page.locator("#questions")).to_contain_text("filed under someone else: Сосна Пётр (5)")
    press(page, "Assess and save")
    expect(page.get_by_role("alert")).to_contain_text("Not saved yet")
    assert lab.history(2) == []
    follow(page, "Open that screening")
    expect(page.locator("main")).to_contain_text("Сосна Пётр")


@pytest.mark.parametrize(("answer", "day"), [("", JUNE), ("keep", JUNE), ("redate", DECEMBER)])
def test_junes_files_take_decembers_date_only_when_the_user_says_so(client, lab, files, answer, day):
    lab.correct(screened(lab, files).screening, date=JUNE)
    asked, save = posted(client, lab, 1, files.values(), date="2.12.2024")
    assert all(said in asked for said in ("2024-06-03", "2024-12-02"))
    assert ("error" in save(answer)) == (not answer)
    assert [found.summary.date for found in lab.history(1)] == [day]


def test_swapped_files_make_a_second_screening_only_when_the_user_says_so(client, lab, files):
    screened(lab, files | {"pre": files["post"], "post": files["pre"]})
    asked, save = posted(client, lab, 1, files.values())
    assert ("/screenings/1/correct" in asked, "error" in save(), len(lab.history(1))) == (True, True, 1)
    assert save("separate")["go"] == "/screenings/2"


@pytest.mark.parametrize(("answer", "classes"), [("complete", [["FS1", "FS4", "FS3"]]), ("new", None)])
def test_a_late_stage_can_join_the_screening_that_lacks_it(client, lab, tmp_path, answer, classes):
    files = stage_files(tmp_path)
    lab.correct(screened(lab, {stage: files[stage] for stage in ("supine", "pre")}).screening, date=JUNE)
    _, save = posted(client, lab, 1, [files["post"]])
    assert "error" in save()
    save(answer)
    found = [[stage.state for stage in record.summary.stages.values()] for record in lab.history(1)]
    assert found == (classes or [["FS1", "FS4", None], [None, None, "FS3"]])
    assert lab.history(1)[0].summary.date == JUNE


def test_overlapping_ranges_show_before_saving(client, lab, tmp_path):
    posted(client, lab, enrolled(lab), [write_rr(tmp_path / "all.txt", three_stages_rr(200))])
    ranges = {"supine_range": "0-200", "pre_range": "150-400", "post_range": "400-"}
    shown = client.post("/people/1/import/preview", data=ImportDraft.of(lab, 1).typed() | ranges).json()
    assert ["overlap" in shown[stage]["html"] for stage in STAGE_FACTORS] == [True, True, False]


def test_the_group_is_saved_and_the_sensor_is_remembered(page, lab, files):
    bring(page, enrolled(lab), files.values())
    page.get_by_role("radio", name="Optical").check()
    page.get_by_label("Group").fill(" Набор  3")
    page.get_by_label("The screening was today").check()
    press(page, "Assess and save")
    page.wait_for_url("/screenings/1")
    saved = lab.current(1).summary
    assert (saved.group, [stage.source.optical for stage in saved.stages.values()]) == ("Набор 3", [True] * 3)
    bring(page, 1, [files["pre"]])
    expect(page.get_by_role("radio", name="Optical")).to_be_checked()
    page.goto("/batch")
    expect(page.get_by_role("radio", name="Optical")).to_be_checked()
