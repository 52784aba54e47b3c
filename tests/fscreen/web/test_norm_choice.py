import re
import time

import pytest

from fscreen import Person, StageInput, Visit
from fscreen.lab.norm_sets import add_set, sets_in_use, use_sets
from norms.storage import BUILTIN_NAME
from tests.pdf_text import pdf_text
from tests.simulated import stage_files, stricter_norms

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def three_people(lab, tmp_path):
    for seed, (sex, age) in enumerate((("m", 30), ("f", 58), ("m", 70))):
        inputs = {"supine": StageInput(file=stage_files(tmp_path, f"p{seed}", seed)["supine"])}
        lab.screen(Visit(inputs=inputs, person=Person(id=f"p{seed}", sex=sex, age=age)))
    add_set(lab, stricter_norms("men", group={"sex": "m", "age_from": 18, "age_to": 60}))


def findings(client):
    client.post("/norms/sets/2/compare").raise_for_status()
    while client.get("/jobs/norms").json()["running"]:
        time.sleep(0.05)
    return client.get("/norms/findings").text


def test_a_set_for_its_own_group_takes_all_of_that_group_and_nobody_else(client, lab):
    client.post("/norms/sets/2/use", data={"alongside": "1"}).raise_for_status()
    assert [lab.reassess(key).assessed.norms.name for key in (1, 2, 3)] == ["men", BUILTIN_NAME, BUILTIN_NAME]


def test_a_later_set_for_its_own_group_draws_nobody_who_is_merely_nearer_to_it(lab):
    add_set(lab, stricter_norms("older", group={"sex": "m", "age_from": 61, "age_to": 65}))
    use_sets(lab, ["men"])
    use_sets(lab, ["older"], alongside=True)
    assert [lab.norms(person=Person(sex="m", age=age)).name for age in (30, 63, 70)] == ["men", "older", "men"]


def test_the_page_and_its_pdf_forecast_each_choice(client):
    for shown in (findings(client), pdf_text(client.get("/norms/findings.pdf").content)):
        assert re.findall(r"change a class in (\d)\sof\s3\sscreenings", " ".join(shown.split())) == ["3", "1"]


def test_a_forecast_is_withdrawn_once_a_screening_changes(client, lab):
    findings(client)
    lab.edit_person("p1", Person(id="p1", sex="m"))
    page = client.get("/norms/findings").text
    assert "Compare again" in page and "change a class" not in page and "Use for its group only" not in page


@pytest.mark.parametrize(("page", "action"), [("/norms/sets/2", "/norms/sets/2/use"), ("/norms", "/norms/back")])
def test_a_form_opened_under_other_norms_changes_nothing(client, lab, page, action):
    seen = re.findall(r'name="seen" value="(\w+)"', client.get(page).text)
    add_set(lab, stricter_norms("all"))
    use_sets(lab, ["all"])
    answer = client.post(action, data={"seen": seen})
    assert [norms.name for norms in sets_in_use(lab)] == ["all"]
    assert "changed after this page was opened" in answer.json()["error"]


def test_findings_are_logged_as_an_export_and_a_set_alone_is_not(client, lab):
    findings(client)
    before = len(lab.changes())
    for address in ("/norms/sets/2/report.pdf", "/norms/findings.pdf"):
        client.get(address).raise_for_status()
    assert [change.message.key for change in lab.changes()[before:]] == ["archive.log_exported"]


def test_the_files_of_a_study_are_logged_as_exports(client, lab):
    client.post("/study").raise_for_status()
    while client.get("/jobs/study").json()["running"]:
        time.sleep(0.05)
    before = len(lab.changes())
    for ending in ("pdf", "xlsx"):
        client.get(f"/study/tables.{ending}").raise_for_status()
    assert [change.message.key for change in lab.changes()[before:]] == ["archive.log_exported"] * 2
