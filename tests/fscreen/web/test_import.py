import numpy as np
import pytest
from playwright.sync_api import expect

from fscreen.api import screen
from fscreen.web.state.import_draft import ImportDraft
from screening.simulation.intervals import simulate_rr
from screening.simulation.signals import simulate_ecg
from tests.fscreen.web.steps import LAB_ID, NAME, downloaded, drag, enrolled, follow, press, three_stages_rr, write_ecg
from tests.pdf_text import pdf_text
from tests.simulated import STAGE_FACTORS, stage_files, write_rr

DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def bring(page, lab, file):
    page.goto(f"/people/{enrolled(lab)}/import")
    page.set_input_files("[name=files]", file)


def upload(client, *files):
    client.post("/people/1/import/files", files=[("files", file) for file in files]).raise_for_status()


def chosen_files(lab):
    draft = ImportDraft.of(lab, 1)
    return {name: draft.files()[tag].name for name, tag in draft.typed().items() if name.endswith("_file") and tag}


def test_from_an_empty_lab_through_dropped_files_and_a_conclusion_to_the_pdf(page, lab, tmp_path):
    files = stage_files(tmp_path)
    follow(page, "Add a person")
    page.get_by_label("Full name").fill(NAME)
    page.locator("[name=lab_id]").fill(LAB_ID)
    press(page, "Add a person")
    follow(page, "Import files")
    words = {"post": "после", "supine": "лёжа", "pre": "до"}
    page.evaluate(DROP, [(f"Ёлкина {word}.txt", files[stage].read_text()) for stage, word in words.items()])
    expect(page.locator("[data-part=post] .status")).to_contain_text("intervals")
    page.get_by_label("Date of the screening").fill("2.3.2026")
    press(page, "Assess and save")
    expect(page.locator(".code strong")).to_have_text(["FS1", "FS4", "FS3"])
    page.get_by_label("Specialist’s conclusion").fill("Реакция выражена.")
    press(page, "Save the conclusion")
    expect(page.locator("#notice")).to_contain_text("The conclusion is saved")
    report = pdf_text(downloaded(page, "Download PDF"))
    assert all(said in report for said in (NAME, "2026-03-02", "Реакция выражена.", "Ёлкина лёжа.txt"))
    stored, direct = lab.history(1)[0].summary.stages, screen(**files).stages
    assert [stage.indices for stage in stored.values()] == [stage.indices for stage in direct.values()]
    assert not ImportDraft.of(lab, 1).folder.exists()


def test_the_stages_of_one_long_file_are_dragged_on_the_chart_or_typed(page, lab, tmp_path):
    rr_ms = three_stages_rr()
    bring(page, lab, write_rr(tmp_path / "whole.txt", rr_ms))
    expect(page.locator("[data-part=supine] .status")).to_contain_text("Mark this one’s range")
    for stage, start, end in (("supine", 0.02, 0.32), ("pre", 0.35, 0.65)):
        drag(page, "#chart", start, end)
        expect(page.locator(f"[data-part={stage}] .status")).to_contain_text("intervals")
    page.locator("[name=post_range]").fill("15:00-29:00")
    press(page, "Assess and save")
    expect(page.get_by_role("alert")).to_contain_text("overlap")
    page.locator("[name=post_range]").fill("20:10-29:00")
    page.get_by_label("The screening was today").check()
    press(page, "Assess and save")
    expect(page.locator(".code strong")).to_have_text(["FS1", "FS4", "FS3"])
    ranges = [(stage.from_s, stage.to_s) for stage in lab.history(1)[0].summary.stages.values()]
    assert np.ravel(ranges[:2]) == pytest.approx(rr_ms.sum() / 1000 * np.array([0.02, 0.32, 0.35, 0.65]), abs=4)
    assert ranges[2] == (1210, 1740)


def test_a_file_that_asks_for_its_rate_opens_the_field_and_the_answer_outlives_the_tab(page, lab, tmp_path):
    rr_ms = simulate_rr(**STAGE_FACTORS["supine"], seconds=120)
    np.savetxt(tmp_path / "supine.txt", simulate_ecg(np.cumsum(rr_ms) / 1000, rate_hz=250).samples, fmt="%.4f")
    bring(page, lab, tmp_path / "supine.txt")
    status = page.locator("[data-part=supine] .status")
    expect(page.locator(".found")).to_contain_text("supine.txt: ")
    assert str(lab.archive.folder) not in page.locator("main").inner_text()
    page.get_by_role("textbox", name="Sampling rate, Hz").first.fill("250,0")
    page.keyboard.press("Enter")
    expect(status).to_contain_text(f"{len(rr_ms) - 1} intervals")
    page.goto("/people/1")
    follow(page, "Continue")
    page.get_by_label("The screening was today").check()
    press(page, "Assess and save")
    expect(page.locator("[data-stage=supine]")).to_contain_text("FS1")
    expect(page.locator("[data-stage=pre]")).to_contain_text("not recorded")


def test_event_marks_give_the_stages_their_ranges(client, lab, tmp_path):
    marks = [(0, "supine"), (100, "pre"), (200, "post")]
    enrolled(lab)
    upload(client, ("visit.edf", write_ecg(tmp_path / "a.edf", three_stages_rr(100), marks).read_bytes()))
    form = ImportDraft.of(lab, 1).typed()
    assert client.post("/people/1/import/preview", data=form).json()["pre"]["span"] == [100, 200]
    client.post("/people/1/import", data=form).raise_for_status()
    assert [stage.from_s for stage in lab.history(1)[0].summary.stages.values()] == [0, 100, 200]
    times = client.post("/screenings/1/review/pre/try", json={"edits": []}).json()["beats"]["times"]
    assert 100 < min(times) < max(times) <= 200


def test_stages_are_suggested_by_name_and_never_by_order(client, lab):
    enrolled(lab)
    upload(client, ("1.txt", b"800"))
    assert chosen_files(lab) == dict.fromkeys(["supine_file", "pre_file", "post_file"], "1.txt")
    upload(client, ("2.txt", b"800"), ("a post.txt", b"800"), ("a pre.txt", b"800"), ("b pre.txt", b"800"))
    assert chosen_files(lab) == {"post_file": "a post.txt"}


@pytest.mark.parametrize("name", ["../../up.txt", "..\\..\\up.txt", "CON.txt", "я" * 300 + " pre.txt", ".."])
def test_an_upload_stays_in_its_folder_whatever_it_is_called(client, lab, name):
    enrolled(lab)
    upload(client, (name, b"800"))
    (kept,) = ImportDraft.of(lab, 1).files().values()
    assert kept.read_bytes() == b"800"
    assert kept.suffix == (".txt" if name != ".." else "")


@pytest.mark.parametrize(
    ("change", "said"),
    [({"pre_range": "9000-9600"}, "holds no beats"), ({"pre_range": "x"}, "not a time range"), ({}, "post.txt: ")],
)
def test_a_stage_that_cannot_be_read_stops_the_filing(client, lab, tmp_path, change, said):
    enrolled(lab)
    upload(client, ("pre.txt", stage_files(tmp_path)["pre"].read_bytes()), ("post.txt", b"no numbers"))
    error = client.post("/people/1/import", data=ImportDraft.of(lab, 1).typed() | change).json()["error"]
    assert said in error
    assert str(lab.archive.folder) not in error
    assert lab.history(1) == []
