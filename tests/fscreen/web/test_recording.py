import re
import subprocess
import sys
from contextlib import contextmanager

import httpx
import numpy as np
import pytest
from playwright.sync_api import expect

from screening.formats import read_recording
from screening.sensors import check
from screening.sensors.unfiled_takes import Folder
from tests.fscreen.web.steps import LAB_ID, NAME, downloaded, enrolled, follow, keys, press, settled
from tests.pdf_text import pdf_text
from tests.screening.sensors.radio import ADDRESS, Radio, encoded
from tests.screening.sensors.radio import NAME as STRAP
from tests.screening.sensors.rig import false_joins, numbered_beats, wait_for

HERE = "/people/1/record"
BEATS = numbered_beats(200)
AS_FILE = {"supine": ("Ёлкина лёжа.txt", "\n".join(map(str, BEATS)).encode())}


def order(client, name, files=None, *, at=HERE, **fields):
    return client.post(f"{at}/{name}", data=fields, files=files)


def live(client, at=HERE):
    return client.get(f"{at}/live").json()


def start(client, part, **fields):
    wait_for(lambda: order(client, "start", part=part, **fields).is_success)


def practise(page, speed):
    page.get_by_role("radio", name="Simulator").check()
    page.get_by_label("Speed").fill(speed)


def stage_row(page, name):
    return page.get_by_role("row").filter(has=page.get_by_role("rowheader", name=name))


def test_from_an_empty_lab_through_three_recorded_stages_and_an_edit_to_the_pdf(page, lab):
    page.goto("/people/new")
    page.get_by_label("Full name").fill(NAME)
    page.locator("[name=lab_id]").fill(LAB_ID)
    press(page, "Add a person")
    follow(page, "Start recording")
    practise(page, "300")
    page.get_by_label("Group").fill(" Intake  7")
    press(page, "Connect")
    for stage in ("Supine", "Before the test", "After the test"):
        expect(page.locator("#step h2")).to_have_text(stage)
        expect(page.locator("#verdict")).to_have_text("The signal is good.")
        press(page, "Start the stage")
        expect(stage_row(page, stage)).to_contain_text(re.compile(r"Recorded: (9|10)\smin"))
    press(page, "Finish and see the result")
    expect(page).to_have_url(re.compile("/screenings/1$"))
    expect(page.locator(".code strong")).to_have_text(["FS1", "FS4", "FS3"])
    page.get_by_role("link", name="Review the beats").nth(1).click()
    settled(page)
    keys(page, *["ArrowRight"] * 5, "Delete")
    press(page, "Save the edits")
    expect(page.locator("[data-stage=pre]")).to_contain_text("manual edits: 1")
    report = pdf_text(downloaded(page, "Download PDF"))
    assert all(said in report for said in (NAME, "manual edits: 1", "SIMULATED DATA"))
    assert not list(lab.archive.folder.rglob("*.jsonl"))
    assert lab.groups() == ["Intake 7"]


def test_a_stage_goes_on_without_its_tab_and_a_redo_can_be_stopped_and_left_unused(page, lab):
    folder = Folder(lab.archive, enrolled(lab))
    page.goto(HERE)
    practise(page, "20")
    page.get_by_label("Supine").last.fill("0,75")
    press(page, "Connect")
    press(page, "Start the stage")
    expect(page.locator("#step")).not_to_contain_text("Next stage")
    page.goto("/")
    first = wait_for(lambda: folder.finished().get("supine"))
    assert first.recorded_s == pytest.approx(44.5, abs=0.8)
    page.goto(HERE)
    press(page, "Record again: Supine")
    expect(page.locator("#step")).to_contain_text("The earlier recording stays")
    press(page, "Cancel")
    expect(page.locator("#step h2")).to_have_text("Before the test")
    press(page, "Disconnect the source")
    page.locator("#setup").get_by_label("Supine").last.fill("60")
    press(page, "Connect")
    press(page, "Record again: Supine")
    expect(page.locator("#step h2")).to_have_text("Supine")
    press(page, "Start the stage")
    expect(page.get_by_role("timer")).to_contain_text("/ 60:00")
    wait_for(folder.unfinished)
    press(page, "Stop")
    expect(stage_row(page, "Supine")).to_contain_text("Interrupted after")
    press(page, "Keep it as it is")
    expect(page.locator("#step h2")).to_have_text("Before the test")
    assert (folder.finished(), folder.unfinished()) == ({"supine": first}, {})
    press(page, "Supine: use attempt 2")
    expect(page.get_by_role("button", name="Supine: use attempt 1")).to_be_visible()
    assert folder.finished()["supine"] == folder.closed("supine")[2]


def test_a_strap_is_searched_for_only_on_request_and_its_troubles_are_shown(page, lab, monkeypatch):
    radio = Radio(monkeypatch)
    enrolled(lab)
    page.goto(HERE)
    press(page, "Connect")
    expect(page.get_by_role("alert")).to_contain_text("No device is chosen")
    assert (radio.searches, radio.connections) == (0, 0)
    press(page, "Search for devices")
    expect(page.get_by_role("option")).to_have_text([STRAP])
    press(page, "Connect")
    radio.send(encoded([800], contact=False))
    expect(page.locator("#verdict")).to_contain_text("no contact with the skin")
    expect(page.locator("[data-text=device]")).to_have_text(STRAP)
    expect(page.get_by_role("button", name="Start the stage")).to_be_disabled()


COUNTING_NOTES = """
window.notes = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (...when) { window.notes++; start.apply(this, when); };
"""


def test_a_sound_and_the_title_tell_of_a_stages_end_a_lost_signal_and_a_server_that_is_gone(page, server, lab):
    page.add_init_script(COUNTING_NOTES)
    page.goto(f"/people/{enrolled(lab)}/record")
    practise(page, "300")
    press(page, "Connect")
    press(page, "Start the stage")
    expect(page).to_have_title("Stage finished · fscreen")
    assert page.evaluate("notes") == 2
    (recorder,) = server.app.state.open_recorders.recorders()
    recorder.sensor.speed = 5
    press(page, "Start the stage")
    expect(page).to_have_title(re.compile("left · fscreen"))
    recorder.sensor.poll = list
    expect(page).to_have_title("Signal lost! · fscreen")
    assert page.evaluate("notes") == 6
    page.evaluate("() => { window.fetch = () => Promise.reject(new TypeError()); }")
    expect(page).to_have_title("No connection · fscreen")
    assert not re.search("Recording now|signal is good", page.locator("main").inner_text())
    expect(page.locator("#step")).to_be_hidden()


def test_the_strap_and_the_lengths_are_remembered_for_the_next_person_even_after_practice(client, lab, monkeypatch):
    Radio(monkeypatch)
    first, second, third = (f"/people/{enrolled(lab, lab_id=name, name=name)}/record" for name in "abc")
    order(client, "connect", at=first, source="bluetooth", address=ADDRESS, minutes=["7", "7", "7"]).raise_for_status()
    assert ('value="7"' in client.get(second).text, 'value="bluetooth" checked' in client.get(second).text) == (
        True,
        True,
    )
    order(client, "connect", at=second, source="simulator").raise_for_status()
    assert ADDRESS in client.get(third).text


def test_the_sensor_check_names_a_strap_that_sends_nothing_and_gives_its_report(page, monkeypatch):
    Radio(monkeypatch)
    monkeypatch.setattr(check, "_FIRST_BEAT_S", 1)
    page.goto("/lab/sensor")
    press(page, "Search for devices")
    page.locator("[name=address]").wait_for()
    press(page, "Run the check")
    page.get_by_text("cannot be used as it is").wait_for()
    report = downloaded(page, "Download the report").decode()
    assert ('"verdict": "unsuitable"' in report, ADDRESS in report) == (True, False)


def test_the_paced_stage_shows_the_pacer_and_r_xy(page, lab):
    enrolled(lab)
    page.goto(HERE)
    practise(page, "30")
    page.get_by_label("Add paced breathing").check()
    page.locator("[name=paced_minutes]").fill("60")
    press(page, "Connect")
    stage_row(page, "Paced breathing").get_by_role("button").click()
    expect(page.locator("#step h2")).to_have_text("Paced breathing")
    press(page, "Start the stage")
    expect(page.locator("#breath")).to_have_text(re.compile("In|Out"))
    expect(page.locator("[data-text=r-xy]")).to_have_text(re.compile(r"0\.9\d|1\.00"))


def test_a_second_tab_cannot_disturb_a_stage(client, lab):
    enrolled(lab)
    order(client, "connect", source="simulator", speed="5").raise_for_status()
    start(client, "supine")
    refused = [
        order(client, "connect", source="simulator"),
        order(client, "start", part="pre"),
        order(client, "choose", part="pre"),
        order(client, "settle", part="supine"),
        *(order(client, name) for name in ("disconnect", "finish", "discard")),
    ]
    assert [answer.status_code for answer in refused] == [422] * len(refused)
    wait_for(Folder(lab.archive, 1).unfinished)


def test_an_idle_strap_passes_to_the_next_person(client, lab, monkeypatch):
    Radio(monkeypatch)
    enrolled(lab), enrolled(lab, "Other Person", "2")
    for at in (HERE, "/people/2/record"):
        order(client, "connect", at=at, source="bluetooth", address=ADDRESS).raise_for_status()
    assert (live(client), live(client, "/people/2/record")["ready"]) == (None, False)


def test_an_unreadable_upload_is_named_and_a_good_one_leaves_no_name_in_the_lab(client, lab):
    enrolled(lab)
    assert (
        order(client, "connect", {"pre": ("пусто.txt", b"")}, source="replay").json()["error"].startswith("пусто.txt")
    )
    order(client, "connect", AS_FILE, source="replay", speed="1000").raise_for_status()
    start(client, "supine")
    wait_for(Folder(lab.archive, 1).finished)
    stored = list(lab.archive.unfiled(1).rglob("*.json*"))
    assert len(stored) == 2
    assert not any("Ёлкина" in path.name + path.read_text(encoding="utf-8") for path in stored)


@contextmanager
def killed_at_the_end():
    command = [sys.executable, "-m", "fscreen", "serve", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, encoding="utf-8") as process:
        try:
            address = process.stdout.readline().strip()
            with httpx.Client(base_url=address.partition("/?")[0], trust_env=False, timeout=120) as client:
                client.get(address).raise_for_status()
                yield client
        finally:
            process.kill()


@pytest.mark.slow
def test_a_killed_server_loses_under_two_seconds_and_the_stage_resumes_with_a_gap(lab):
    folder = Folder(lab.archive, enrolled(lab))
    with killed_at_the_end() as client:
        order(client, "connect", AS_FILE, source="replay", speed="3").raise_for_status()
        start(client, "supine")
        wait_for(lambda: live(client)["texts"]["clock"].count(":") and live(client)["now_s"] > 6)
        reached_s = live(client)["now_s"]
    saved = read_recording(folder.unfinished()["supine"].file).intervals
    assert saved.rr_ms == pytest.approx(BEATS[: len(saved)])
    assert reached_s - saved.end_s[-1] < 2
    with killed_at_the_end() as client:
        assert "Interrupted after" in client.get(HERE).text
        order(client, "connect", AS_FILE, source="replay", speed="300").raise_for_status()
        start(client, "supine", resume="true")
        whole = read_recording(wait_for(folder.finished)["supine"].file).intervals
        assert order(client, "finish").json()["go"] == "/screenings/1"
    assert np.flatnonzero(whole.after_gap).tolist() == [len(saved)]
    assert (len(whole), false_joins(whole, BEATS)) == (len(BEATS), 0)
    assert lab.history(1)[0].summary.stages["supine"].quality.gaps == 1
