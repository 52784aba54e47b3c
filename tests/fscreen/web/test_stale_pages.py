"""A page left open, while the archive changes in another tab or program."""

import html
import re
import threading
import time
from datetime import date

import pytest
from playwright.sync_api import expect

from fscreen import Person
from fscreen.lab import Lab
from fscreen.web.pages import journal
from fscreen.web.state.jobs import Job
from screening.archive import norm_sets
from screening.support.scratch import Scratch
from tests.fscreen.web.steps import LAB_ID, NAME, enrolled, follow, press, ready, screened
from tests.simulated import stage_files, stricter_norms

pytestmark = pytest.mark.slow
BORN = date(1980, 3, 4)


def attribute(page, name):
    found = re.search(f'{name}="([^"]*)"', page)
    return html.unescape(found[1]) if found else ""


def hidden(page, action):
    """The hidden fields of the form with this action."""
    form = page.split(f'action="{action}"')[1].split("</form>")[0]
    fields = {}
    for name, value in re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form):
        fields.setdefault(name, []).append(html.unescape(value))
    return fields


def link(page, words):
    return html.unescape(re.search(f'<a [^>]*?href="([^"]*)"[^>]*>{words}', page)[1])


def listed(page):
    return sorted(map(int, re.findall(r'name="screening" value="(\d+)"', page)))


def searched(client, words):
    return client.post("/journal/search", data={"words": words}).raise_for_status().text


def changed(lab, **details):
    lab.edit_person(LAB_ID, lab.person(LAB_ID).person.model_copy(update=details))


def made_table(client, keys):
    client.post("/selection", data={"action": "table", "screenings": keys}).raise_for_status()
    while client.get("/jobs/selection").json()["running"]:
        time.sleep(0.05)
    return link(client.get("/selection").text, "Download Excel")


def restore_own_backup(lab, folder):
    other_program = Lab(lab.archive.folder)
    other_program.back_up(folder / "backup")
    other_program.restore(folder / "backup", keep_current_as=folder / "kept")


@pytest.fixture
def three(lab, tmp_path):
    for number, name in enumerate(("Birch Ann", "Oak Ivan", "Birch Olga"), 1):
        screened(lab, stage_files(tmp_path, seed=number, seconds=300), name, str(number))


def test_an_old_details_form_wipes_nothing_and_is_brought_up_to_date(client, lab):
    lab.add_person(Person(id=LAB_ID, name=NAME))
    typed = hidden(client.get("/people/1/details").text, "/people/1/details")
    typed |= {"lab_id": LAB_ID, "name": NAME, "position": "Operator"}
    changed(lab, pacemaker=True, birth_date=BORN, position="Driver")
    refusal = client.post("/people/1/details", data=typed).json()
    assert (lab.person(LAB_ID).pacemaker, lab.person(LAB_ID).position) == (True, "Driver")
    assert "pacemaker: was no, now yes" in refusal["error"]
    client.post("/people/1/details", data=typed | refusal["fields"]).raise_for_status()
    saved = lab.person(LAB_ID)
    assert (saved.pacemaker, saved.birth_date, saved.position) == (True, BORN, "Operator")


def test_an_old_merge_page_does_not_pass_on_details_that_it_did_not_show(client, lab):
    enrolled(lab)
    enrolled(lab, lab_id="2")

    def form():
        return hidden(client.get("/people/1/merge/2").text, "/people/1/merge/2") | {"keep": 2}

    old = form()
    changed(lab, pacemaker=True)
    assert client.post("/people/1/merge/2", data=old).status_code == 422
    client.post("/people/1/merge/2", data=form()).raise_for_status()


def test_an_old_page_does_not_erase_a_screening_filed_since(client, lab, tmp_path):
    enrolled(lab)

    def form():
        return hidden(client.get("/people/1/details").text, "/people/1/erase") | {"confirmation": LAB_ID}

    old = form()
    screened(lab, stage_files(tmp_path, seconds=300))
    assert client.post("/people/1/erase", data=old).status_code == 422
    client.post("/people/1/erase", data=form()).raise_for_status()


def test_an_old_page_replaces_the_labs_name_only_once_it_has_shown_the_new_one(client, lab):
    typed = hidden(client.get("/lab").text, "/lab/name") | {"name": "Mine"}
    lab.set_name("Theirs")
    refusal = client.post("/lab/name", data=typed).json()
    assert (lab.name(), "Theirs" in refusal.get("error", "")) == ("Theirs", True)
    client.post("/lab/name", data=typed | refusal["fields"]).raise_for_status()
    assert lab.name() == "Mine"


def test_an_old_page_does_not_send_the_backups_back_to_the_old_folder(client, lab, tmp_path):
    lab.backups.choose_folder(tmp_path / "old")
    typed = hidden(client.get("/lab").text, "/lab/backups/folder") | {"backup_folder": str(tmp_path / "old")}
    lab.backups.choose_folder(tmp_path / "new")
    client.post("/lab/backups/folder", data=typed)
    assert lab.backups.folder == tmp_path / "new"


def test_edits_are_not_saved_onto_a_recording_that_was_not_reviewed(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path, seconds=300))
    address, edits = "/screenings/1/review/pre", {"edits": [{"kind": "exclude", "time_s": 9, "to_s": 20}], "saved": []}
    old = attribute(client.get(address).text, "data-seen")
    with lab.stored_inputs(1) as inputs:
        lab.correct(1, inputs=inputs | {"pre": inputs["post"], "post": inputs["pre"]})
    assert client.post(address, params={"seen": old}, json=edits).status_code == 422
    fresh = attribute(client.get(address).text, "data-seen")
    lab.conclude(1, "A conclusion leaves the beats as they are.")
    client.post(address, params={"seen": fresh}, json=edits).raise_for_status()


@pytest.mark.usefixtures("three")
def test_the_buttons_refuse_a_row_that_has_become_another_persons(client, lab):
    form = hidden(client.get("/").text, "/selection") | {"action": "table"}
    lab.correct(2, person="3")
    assert client.post("/selection", data=form).status_code == 422
    client.post("/selection", data=form | {"screenings": "1"}).raise_for_status()


@pytest.mark.usefixtures("three")
def test_a_tab_does_not_hand_out_the_file_that_another_tab_made(client):
    first, second = made_table(client, "1"), made_table(client, "2")
    assert [client.get(address).status_code for address in (first, second)] == [422, 200]


def test_a_page_from_before_a_restore_changes_nothing_in_the_restored_archive(client, lab, tmp_path):
    enrolled(lab)

    def opened():
        return {"Fscreen-Opened-On": attribute(client.get("/people/1/details").text, "data-archive")}

    old = opened()
    restore_own_backup(lab, tmp_path)
    assert client.post("/people/1/details", data={"lab_id": "9"}, headers=old).status_code == 422
    client.post("/people/1/details", data={"lab_id": "9"}, headers=opened()).raise_for_status()


@pytest.mark.usefixtures("three")
def test_tabs_sorting_and_pages_keep_the_search_without_a_name_in_the_address(client, monkeypatch):
    rows = searched(client, "birch")
    for words in ("All", "Date"):
        address = link(rows, words)
        assert (listed(client.get(address).text), "birch" in address.lower()) == ([1, 3], False)
    monkeypatch.setattr(journal, "_A_PAGE", 1)
    following = re.search(r'href="([^"]*skip=1)"', searched(client, "birch"))[1]
    assert listed(client.get(html.unescape(following)).text) == [1]


@pytest.mark.usefixtures("three")
def test_an_unknown_search_lists_nobody_and_says_why(client):
    page = client.get("/?search=0123").text
    assert (listed(page), 'name="screenings"' in page, "Type them again" in page) == ([], False, True)
    assert client.get("/screenings/3/next", params={"view": "search=0123"}).headers["location"] == "/?search=0123"


@pytest.mark.usefixtures("three")
def test_next_follows_the_view_of_its_own_tab(client):
    view = attribute(searched(client, "birch"), "data-view")
    client.get("/?order=name")
    assert client.get("/screenings/3/next", params={"view": view}).headers["location"].startswith("/screenings/1?")


@pytest.mark.usefixtures("three")
@pytest.mark.parametrize("event", ["restore", "salvage", "erase", "erase_screening"])
def test_nothing_held_in_memory_outlives_what_another_program_does_to_the_archive(client, lab, tmp_path, event):
    enrolled(lab)
    client.post("/people/4/erase", data={"confirmation": LAB_ID}).raise_for_status()
    held = [made_table(client, "1"), "/erasure"]
    lab.conclude(3, "Ordinary work drops nothing.")
    assert [client.get(address).status_code for address in held] == [200, 200]
    {
        "restore": lambda: restore_own_backup(lab, tmp_path),
        "salvage": lambda: lab.backups.salvage(keep_current_as=tmp_path / "kept"),
        "erase": lambda: lab.erase("2"),
        "erase_screening": lambda: lab.erase_screening(2),
    }[event]()
    assert [client.get(address).status_code for address in held] == [404, 404]


def test_the_findings_about_a_norm_set_go_with_the_archive_that_held_it(client, lab, tmp_path):
    enrolled(lab)
    lab.back_up(tmp_path / "backup")
    with lab.archive.writing() as db:
        norm_sets.add(db, stricter_norms())
    place = max(map(int, re.findall(r"/norms/sets/(\d+)", client.get("/norms").text)))
    client.post(f"/norms/sets/{place}/compare").raise_for_status()
    while client.get("/jobs/norms").json()["running"]:
        time.sleep(0.05)
    client.get("/norms/findings").raise_for_status()
    client.post("/lab/restore", files={"file": ("backup", (tmp_path / "backup").read_bytes())}).raise_for_status()
    assert client.get("/norms/findings").status_code == 422


def test_a_job_that_a_restore_overtakes_is_stopped_and_says_so(client, server, lab, tmp_path):
    enrolled(lab)
    ended = threading.Event()

    def work(progress):
        while not ended.wait(0.01):
            progress(0, 1)

    server.app.state.site.jobs["norms"] = Job.start(work, Scratch(lab.archive.folder))
    restore_own_backup(lab, tmp_path)
    job = client.get("/jobs/norms").json()
    ended.set()
    assert (job["running"], "restored the archive" in (job["failure"] or "")) == (False, True)


@pytest.mark.usefixtures("three")
def test_the_view_survives_a_filter_a_reload_a_second_tab_and_the_way_back(page):
    page.goto("/")
    ready(page)
    page.get_by_role("searchbox").fill("birch")
    page.wait_for_url("**/?search=*")
    page.locator("[name=stage]").select_option("pre")
    page.wait_for_url(re.compile("stage=pre"))
    page.reload()
    expect(page.get_by_role("searchbox")).to_have_value("birch")
    follow(page, "Birch Olga")
    page.context.new_page().goto("/")
    page.goto("/screenings/3")  # as after saving
    ready(page)
    page.locator("a[href*='/next']").first.click()
    page.wait_for_url("**/screenings/1?*")
    ready(page)
    page.locator(".crumbs a").first.click()
    expect(page.locator("#selection tbody tr")).to_have_count(2)
    expect(page.locator("[name=stage]")).to_have_value("pre")


def test_an_old_form_keeps_the_typed_text_and_shows_what_was_set_meanwhile(page, lab, tmp_path):
    enrolled(lab)
    page.goto("/people/1/details")
    page.locator("[name=position]").fill("Operator")
    changed(lab, pacemaker=True)
    press(page, "Save")
    expect(page.locator("[name=pacemaker]")).to_be_checked()
    expect(page.locator("[name=position]")).to_have_value("Operator")
    restore_own_backup(lab, tmp_path)
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("the archive was restored")
