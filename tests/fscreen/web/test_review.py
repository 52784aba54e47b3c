import numpy as np
import pytest
from edfio import Edf, EdfSignal
from playwright.sync_api import expect

from reports.wording import text
from screening.archive import screenings
from screening.simulation.intervals import simulate_rr
from screening.simulation.signals import simulate_ecg
from tests.fscreen.web.steps import downloaded, drag, follow, keys, point, press, screened, settled, write_ecg
from tests.pdf_text import pdf_text
from tests.simulated import STAGE_FACTORS, stage_files, write_rr

REVIEW = "/screenings/1/review/pre"


@pytest.fixture
def missed_at(lab, tmp_path):
    """A screening whose FS4 stage lacks two beats in a row; gives the times of the beats before and after them."""
    files = stage_files(tmp_path)
    rr_ms = np.loadtxt(files["pre"])
    write_rr(files["pre"], [*rr_ms[:400], rr_ms[400:403].sum(), *rr_ms[403:]])
    screened(lab, files)
    return rr_ms[:400].sum() / 1000, rr_ms[:403].sum() / 1000


def stored(lab):
    with lab.archive.reading() as db:
        return screenings.get_visit(db, 1).visit.inputs["pre"].edits, len(screenings.results_of(db, 1))


def open_review(page):
    page.goto(REVIEW)
    settled(page)


def test_every_edit_is_made_from_the_keyboard_and_stored_once_on_saving(page, lab, missed_at):
    open_review(page)
    keys(page, "n")
    expect(page.locator("#selected")).to_contain_text("Missed beat")
    keys(page, "k")
    expect(page.locator("#class .note")).to_have_text("As saved: FS4 firm")
    keys(page, "a")
    expect(page.locator("#class .note")).to_have_count(0)
    keys(page, "Control+z", "Control+z", "Control+y", "Control+y")
    expect(page.locator("#edits li")).to_contain_text(["Correction accepted"])
    keys(page, "i", *["ArrowRight"] * 9, "m", *["ArrowRight"] * 9, "Delete", "[", *["ArrowRight"] * 3, "]", "x")
    expect(page.locator("#edits li")).to_have_count(5)
    assert stored(lab) == ((), 1)
    page.keyboard.press("Control+s")
    page.wait_for_url("/screenings/1")
    expect(page.locator("[data-stage=pre]")).to_contain_text("manual edits: 5")
    edits, results = stored(lab)
    assert ([edit.kind for edit in edits], results) == (["accept", "add", "move", "delete", "exclude"], 2)
    assert edits[1].time_s == pytest.approx(np.mean(missed_at), abs=0.001)
    assert "manual edits: 5" in pdf_text(downloaded(page, "Download PDF"))


def test_a_refused_edit_is_explained_and_leaving_with_unsaved_ones_is_warned_of(page, lab, missed_at):
    open_review(page)
    page.get_by_label("Time of the new beat").fill(str(missed_at[0]))
    keys(page, "Enter")
    expect(page.get_by_role("alert")).to_contain_text("already")
    expect(page.locator("#edits li")).to_have_count(0)
    press(page, "Next fault")
    press(page, "Undo the correction")
    settled(page)
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    expect(page.locator("#edits li")).to_have_count(1)


def test_the_language_button_works_again_after_the_user_chose_to_stay_with_unsaved_edits(page, lab, missed_at):
    open_review(page)
    keys(page, "n", "k")
    with page.expect_event("dialog") as asked:
        page.get_by_role("button", name="Русский").click(no_wait_after=True)
    asked.value.dismiss()
    expect(page.get_by_role("button", name="Русский")).to_have_attribute("aria-busy", "false")
    expect(page.locator("#edits li")).to_have_count(1)


def test_the_mouse_zooms_selects_marks_a_span_and_points_on_the_ecg(page, lab, tmp_path):
    screened(lab, {"pre": write_ecg(tmp_path / "a.edf", simulate_rr(**STAGE_FACTORS["pre"], seconds=200))})

    def shown(chart):
        settled(page)
        return page.evaluate(f"document.querySelector('{chart}').layout.xaxis.range")

    open_review(page)
    whole = shown("#tachogram")
    drag(page, "#tachogram", 0.5, 0.75)
    view = shown("#tachogram")
    assert view == pytest.approx(np.quantile(whole, [0.5, 0.75]), abs=1)
    page.mouse.click(*point(page, "#tachogram", 0.2))
    beat = np.mean(shown("#signal"))
    assert beat == pytest.approx(np.quantile(view, 0.2), abs=0.5)
    signal = page.evaluate("document.querySelector('#signal').data[0]")
    assert np.interp(beat, signal["x"], signal["y"]) > 0.7 * max(signal["y"])  # the selected beat is on an R wave
    page.mouse.click(*point(page, "#signal", 0.525))
    press(page, "Move it to")
    page.get_by_label("Dragging marks a span").check()
    drag(page, "#tachogram", 0.6, 0.8)
    press(page, "Exclude")
    press(page, "Save the edits")
    expect(page.locator("#notice")).to_contain_text("The edits are saved")
    (moved, excluded), _ = stored(lab)
    assert (moved.time_s, moved.to_s) == pytest.approx((beat, beat + 0.2), abs=0.03)
    assert (excluded.time_s, excluded.to_s) == pytest.approx(np.quantile(view, [0.6, 0.8]), abs=0.3)


def test_a_long_recording_is_drawn_with_few_points_and_keeps_its_spike(page, lab, tmp_path):
    rr_ms = simulate_rr(**STAGE_FACTORS["pre"], seconds=3 * 3600)
    screened(lab, {"pre": write_rr(tmp_path / "a.txt", [*rr_ms[:9000], 1400, *rr_ms[9000:]])})
    open_review(page)
    keys(page, "n", "k", "0")
    line = page.evaluate("document.querySelector('#tachogram').data[0].y")
    assert len(line) <= 3000
    assert max(line) == 1400


def test_a_second_tab_cannot_overwrite_saved_edits_unseen(client, lab, missed_at):
    keep = {"kind": "keep", "time_s": missed_at[1]}
    client.post(REVIEW, json={"edits": [keep], "saved": []}).raise_for_status()
    assert "another tab" in client.post(REVIEW, json={"edits": [], "saved": []}).json()["error"]
    impossible = {"kind": "add", "time_s": missed_at[0]}
    assert client.post(REVIEW, json={"edits": [impossible], "saved": [keep]}).status_code == 422
    assert len(stored(lab)[0]) == 1


def test_a_conclusion_is_questioned_once_a_class_changes_and_the_older_result_stays(page, client, lab, missed_at):
    lab.conclude(1, "Written for FS4")
    assert "until it is confirmed" not in client.get("/screenings/1").text
    client.post(REVIEW, json={"edits": [{"kind": "keep", "time_s": missed_at[1]}], "saved": []})
    page.goto("/screenings/1")
    expect(page.locator(".note.alert").first).to_contain_text("until it is confirmed")
    page.get_by_text("Versions of this result (3)").click()
    page.locator("a[href$='/results/2']").click()
    expect(page.locator("[data-stage=pre] .code")).to_contain_text("FS4")
    assert "manual edits" not in pdf_text(downloaded(page, "Download PDF"))
    follow(page, "Show the current one")
    expect(page.locator("[data-stage=pre]")).to_contain_text("manual edits: 1")


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_a_ventricular_beat_is_shown_with_all_tools_on_a_laptops_screen(page, lab, tmp_path, lang):
    times = 1 + np.cumsum(simulate_rr(**STAGE_FACTORS["pre"], seconds=200)) / 1000
    leads = [simulate_ecg(times, rate_hz=250, duration_s=205, ventricular=odd).samples for odd in ([], [60])]
    Edf([EdfSignal(lead, 250, label=f"ECG {name}") for name, lead in zip(("I", "II"), leads, strict=True)]).write(
        tmp_path / "a.edf"
    )
    screened(lab, {"pre": tmp_path / "a.edf"})
    page.set_viewport_size({"width": 1366, "height": 640})  # what a browser leaves of 768
    open_review(page)
    if lang == "ru":
        page.get_by_role("button", name="Русский").click()
        expect(page.locator("html")).to_have_attribute("lang", "ru")
        settled(page)
    keys(page, "n")
    expect(page.locator("#selected")).to_contain_text(text("web_review.fault_ventricular", lang))
    expect(page.locator("#signal .annotation")).to_have_text([text("web_review.letter_ventricular", lang)])
    expect(page.locator("#signal .trace")).to_have_count(2)
    for shown in page.locator("#review :is([data-action], .chart, input)").all():
        expect(shown).to_be_in_viewport(ratio=0.99)
    keys(page, "ArrowRight")
    expect(page.locator("#selected")).to_contain_text(text("web_review.after_odd", lang))
