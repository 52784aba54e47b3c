import threading

from playwright.sync_api import expect

from fscreen.web.state.jobs import Job
from screening.support.scratch import Scratch
from tests.fscreen.web.steps import enrolled, follow, press
from tests.screening.sensors.rig import wait_for


def test_quit_asks_about_a_recording_that_began_after_the_page_was_opened(page, client, server, lab, monkeypatch):
    stopped = threading.Event()
    monkeypatch.setattr(server.app.state, "stop", stopped.set)
    enrolled(lab)
    follow(page, "Quit")
    expect(page.get_by_text("Nothing is being recorded")).to_be_visible()
    client.post("/people/1/record/connect", data={"source": "simulator"}).raise_for_status()
    wait_for(lambda: client.post("/people/1/record/start", data={"part": "supine"}).is_success)
    press(page, "Close the workbench")
    expect(page.locator("#quitting [role=alert]")).to_contain_text("A stage is being recorded now")
    assert client.post("/workbench/stop").status_code == 409
    assert not stopped.is_set()
    press(page, "Close anyway")
    expect(page.get_by_role("heading", name="The workbench is closed")).to_be_visible()
    assert stopped.is_set()


def test_a_running_job_is_named_before_quitting_and_holds_off_an_upgrade(client, server, lab):
    ended = threading.Event()
    server.app.state.site.jobs["batch"] = Job.start(lambda _: ended.wait(), Scratch(lab.archive.folder))
    try:
        assert "Files are being processed" in client.post("/quit").text
        assert client.post("/workbench/stop").status_code == 409
    finally:
        ended.set()
