"""An import or a correction saves what its own page shows, and nothing else."""

import re
from datetime import date
from html import unescape

import pytest

from tests.fscreen.web.steps import enrolled, screened, three_stages_rr
from tests.simulated import stage_files, write_rr

IMPORT, CORRECT = "/people/1/import", "/screenings/1/correct"
JUNE = date(2024, 6, 3)


class Tab:
    """Sends what the page's fields hold, as a browser does."""

    def __init__(self, client, address):
        self.client, self.address, self.query = client, address, ""
        self.load()

    def load(self):
        self.html = self.client.get(self.address + self.query).raise_for_status().text
        page = self.html[self.html.index('id="upload"') :]
        fields = re.findall(r'<input (?:type="hidden" )?name="(\w+)" value="([^"]*)"', page)
        chosen = re.findall(r'<select name="(\w+)"(?:(?!</select>).)*?value="(\w+)"\s+selected', page, re.DOTALL)
        self.form = {name: unescape(value) for name, value in fields + chosen}
        self.files = dict(re.findall(r'data-file="(\w+)".*?<strong>(.*?)</strong>', page, re.DOTALL))

    def send(self, step, files=None, **fields):
        answer = self.client.post(f"{self.address}/{step}", data=self.form | fields, files=files).json()
        if "go" in answer:
            self.query = answer["go"] or self.query
            self.load()
        return answer

    def upload(self, *files):
        return self.send("files", [("files", (file.name, file.read_bytes())) for file in files])

    def type(self, **fields):
        self.form |= fields
        return self.send("preview")

    def save(self, *, agreeing=False):
        asked = re.findall(r'name="(answer_[^"]+)" value="yes"', self.type()["questions"]) if agreeing else []
        return self.client.post(self.address, data=self.form | dict.fromkeys(asked, "yes")).json()


@pytest.fixture
def files(tmp_path):
    return stage_files(tmp_path, seconds=240)


@pytest.fixture
def importing(client, lab):
    enrolled(lab)
    return Tab(client, IMPORT)


@pytest.fixture
def namesakes(files, tmp_path):
    for stage in files:
        (tmp_path / stage).mkdir()
    return [file.rename(tmp_path / stage / "rr.txt") for stage, file in files.items()]


@pytest.mark.parametrize("at_once", [False, True])
def test_files_of_one_name_are_all_kept_and_told_apart(importing, client, lab, namesakes, at_once):
    for sent in [namesakes] if at_once else [[file] for file in namesakes]:
        importing.upload(*sent)
    importing.upload(namesakes[1])
    names = ["rr.txt", "rr (2).txt", "rr (3).txt"]
    assert list(importing.files.values()) == names
    names, namesakes = names[::-1], namesakes[::-1]
    importing.type(date="3.6.2024", **dict(zip(("post_file", "pre_file", "supine_file"), importing.files, strict=True)))
    importing.save()
    with lab.stored_inputs(1) as kept:
        assert [given.file.read_bytes() for given in kept.values()] == [file.read_bytes() for file in namesakes]
    correcting = Tab(client, CORRECT)
    assert list(correcting.files.values()) == names
    assert correcting.save()["notice"] == "Nothing was changed."


def test_a_second_record_of_one_name_keeps_its_files_together(importing, lab):
    for data in (b"first", b"second"):
        importing.send("files", [("files", ("a.vhdr", b"header")), ("files", ("a.eeg", data))])
    headers = lab.archive.unfiled(1).rglob("a.vhdr")
    assert {header.with_suffix(".eeg").read_bytes() for header in headers} == {b"first", b"second"}


def test_an_abandoned_correction_is_not_saved_with_the_next(client, lab, files):
    lab.correct(screened(lab, files).screening, date=JUNE)
    Tab(client, CORRECT).type(date="1.1.2020", post_file="")
    later = Tab(client, CORRECT)
    later.type(group="B")
    later.save()
    now = lab.current(1).summary
    assert (now.date, now.group, bool(now.stages["post"].source)) == (JUNE, "B", True)


def test_a_correction_lists_what_it_will_change(client, lab, files):
    lab.correct(screened(lab, files).screening, date=JUNE)
    tab = Tab(client, CORRECT)
    assert not tab.type()["questions"].strip()
    listed = tab.type(date="1.1.2020", group="B", post_file="", pre_range="60-200", optical="1")["questions"]
    assert all(said in listed for said in ("2024-06-03", "2020-01-01", "p1_post.txt", "1:00–3:20", "Optical", "group"))


def test_two_screenings_of_one_person_are_corrected_side_by_side(client, lab, files, tmp_path):
    screened(lab, files)
    screened(lab, stage_files(tmp_path, "again", seed=7, seconds=240))
    first, second = Tab(client, CORRECT), Tab(client, "/screenings/2/correct")
    first.type(group="A")
    second.type(group="B")
    assert ["error" in tab.save() for tab in (second, first)] == [False, False]
    assert [lab.current(key).summary.group for key in (1, 2)] == ["A", "B"]


def test_two_tabs_on_one_screening_keep_their_own_input(client, lab, files):
    screened(lab, {stage: files[stage] for stage in ("supine", "pre")})
    first, second = Tab(client, CORRECT), Tab(client, CORRECT)
    second.type(group="theirs")
    first.upload(files["post"])
    first.save()
    assert (lab.current(1).summary.group, bool(lab.current(1).summary.stages["post"].source)) == (None, True)
    assert "has changed since" in second.save()["error"]


def test_an_import_does_not_save_a_file_that_another_tab_put_in(importing, client, lab, namesakes):
    importing.upload(namesakes[0])
    importing.type(date="3.6.2024", pre_file="", post_file="")
    other = Tab(client, IMPORT)
    other.send("remove", remove=next(iter(other.files)))
    other.upload(namesakes[1])
    assert "another tab" in importing.save().get("error", "")
    assert lab.history(1) == []


def test_an_import_keeps_its_own_input_and_says_when_it_shows_anothers(importing, client, files):
    importing.upload(files["pre"])
    other = Tab(client, IMPORT)
    other.type(date="1.1.2020")
    importing.upload(files["post"])
    assert importing.form["date"] == ""
    assert ["begun earlier" in tab.html for tab in (importing, other)] == [False, True]


@pytest.mark.parametrize(("typed", "asked"), [("0-5", True), ("10-69", True), ("10-70", False), ("0:00-5:00", False)])
def test_a_range_under_a_minute_is_asked_about(importing, tmp_path, typed, asked):
    importing.upload(write_rr(tmp_path / "pre.txt", three_stages_rr(200)))
    shown = importing.type(date="3.6.2024", pre_range=typed)["pre"]["html"]
    assert re.search(r"From 0:\d\d to \d:\d\d", shown)
    assert ("write 0:00-5:00" in importing.save().get("error", "")) == asked


def test_a_screening_is_dated_today_only_when_the_user_says_so(importing, lab, files):
    importing.upload(*files.values())
    assert "Type the date" in importing.save().get("error", "")
    importing.save(agreeing=True)
    assert lab.current(1).summary.date == date.today()


def test_known_files_are_said_to_be_nothing_new(client, lab, files):
    filed = screened(lab, files)
    tab = Tab(client, IMPORT)
    tab.upload(*files.values())
    assert "Nothing is new" in tab.save()["notice"]
    assert lab.current(1).key == filed.result


def test_known_files_change_their_screening_only_when_the_user_says_so(client, lab, files):
    filed = screened(lab, {stage: files[stage] for stage in ("supine", "pre")})
    tab = Tab(client, IMPORT)
    tab.upload(*files.values())
    listed = tab.type(optical="1")["questions"]
    assert ("error" in tab.save(), lab.current(1).key) == (True, filed.result)
    assert all(said in listed for said in ("p1_post.txt", "Optical"))
    assert "new version" in tab.save(agreeing=True)["notice"]
    assert [stage.source.optical for stage in lab.current(1).summary.stages.values()] == [True] * 3
