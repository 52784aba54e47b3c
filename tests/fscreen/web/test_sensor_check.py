from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from fscreen.lab.last_choices import last_plan, remember_plan
from screening.sensors import check
from screening.sensors.plan import Plan
from tests.fscreen.web.steps import press
from tests.screening.sensors.radio import ADDRESS, Radio
from tests.screening.sensors.rig import wait_for

STRAP = {"source": "bluetooth", "address": ADDRESS}


def test_a_running_check_has_no_report_holds_off_an_upgrade_and_is_ended_by_quit(client, server, monkeypatch):
    radio = Radio(monkeypatch)
    monkeypatch.setattr(server.app.state, "stop", lambda: None)
    monkeypatch.setattr(check, "_FIRST_BEAT_S", 0)
    client.post("/lab/sensor", data=STRAP).raise_for_status()
    assert client.get("/lab/sensor/report").is_success
    monkeypatch.setattr(check, "_FIRST_BEAT_S", 10)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(client.post, "/lab/sensor", data=STRAP)
        wait_for(lambda: radio.link)
        assert client.post("/workbench/stop").status_code == 409
        assert not client.get("/lab/sensor/report").is_success
        assert "already running" in client.post("/lab/sensor", data=STRAP).text
        assert "A sensor check is running" in client.post("/quit").text
        client.post("/quit", data={"despite": "sensor_check.before_quit"}).raise_for_status()
        assert "was stopped" in running.result().text
    assert radio.link is None


def test_checking_another_kind_of_device_leaves_the_labs_lengths(client, lab, monkeypatch):
    Radio(monkeypatch)
    monkeypatch.setattr(check, "_FIRST_BEAT_S", 0)
    monkeypatch.setattr(check, "_judge", lambda *_: ("suitable", []))
    remember_plan(lab.archive, Plan(source="lsl", address="ECG", seconds={"supine": 420}))
    client.post("/lab/sensor", data=STRAP).raise_for_status()
    assert last_plan(lab.archive) == Plan(address=ADDRESS, seconds={"supine": 420})


@pytest.mark.slow
def test_the_simulator_can_be_checked_and_its_verdict_goes_when_the_next_check_starts(page, lab):
    page.goto("/lab/sensor")
    page.get_by_role("radio", name="Simulator").check()
    page.get_by_label("Speed").fill("30")
    press(page, "Run the check")
    expect(page.locator("#verdict")).to_contain_text("The sensor passed")
    expect(page.locator("#verdict")).to_contain_text("practice on the simulator")
    page.evaluate("() => { window.fetch = () => new Promise(() => {}); }")
    page.get_by_role("button", name="Run the check").click()
    expect(page.get_by_text("The check is running")).to_be_visible()
    expect(page.locator("#verdict")).to_be_empty()
    assert last_plan(lab.archive) == Plan()
