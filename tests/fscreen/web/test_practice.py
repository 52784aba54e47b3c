import pytest
from playwright.sync_api import expect

from fscreen.lab.last_choices import last_optical, last_plan, remember_optical, remember_plan
from screening.archive import settings
from screening.protocol import STAGES
from screening.sensors.plan import Plan
from screening.sensors.unfiled_takes import Folder
from tests.fscreen.web.steps import enrolled
from tests.fscreen.web.test_recording import AS_FILE, HERE, order, start
from tests.screening.sensors.rig import wait_for

USUAL = Plan(address="AA:BB:CC:00:11:22", seconds=dict.fromkeys(STAGES, 420))


@pytest.mark.parametrize(
    ("files", "fields"), [(None, {"source": "simulator", "minutes": ["0,5"] * 3}), (AS_FILE, {"source": "replay"})]
)
def test_practice_changes_nothing_of_the_labs(client, lab, files, fields):
    enrolled(lab), enrolled(lab, "Other Person", "2")
    remember_plan(lab.archive, USUAL)
    remember_optical(lab.archive, optical=True)
    order(client, "connect", files, **fields).raise_for_status()
    order(client, "disconnect").raise_for_status()
    assert (last_plan(lab.archive), last_optical(lab.archive)) == (USUAL, True)
    for at in (HERE, "/people/2/record"):
        form = client.get(at).text
        assert (form.count('value="7"'), 'value="bluetooth" checked' in form) == (3, True)


def test_practice_that_an_older_archive_holds_as_its_last_plan_is_passed_over(lab):
    remember_plan(lab.archive, USUAL)
    with lab.archive.writing() as db:
        settings.remember(db, "plan", Plan(source="simulator", seconds={"supine": 30}).model_dump_json())
    assert last_plan(lab.archive) == USUAL


@pytest.mark.slow
def test_the_page_follows_the_recorder_after_a_cancelled_confirmation(page, client, lab):
    folder = Folder(lab.archive, enrolled(lab))
    order(client, "connect", source="simulator", speed="100", minutes=["1"] * 3).raise_for_status()
    start(client, "supine")
    wait_for(folder.finished)
    page.goto(HERE)
    page.once("dialog", lambda dialog: dialog.dismiss())
    page.locator("[formaction$=discard]").click()
    order(client, "disconnect").raise_for_status()
    expect(page.locator("#setup")).to_be_visible(timeout=15_000)
