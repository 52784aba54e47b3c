import re
import shutil
import subprocess
import sys
import tempfile

import pytest

from fscreen import Lab, Person, UserError
from fscreen.web import guard
from screening.archive import backup
from screening.archive.lab_card import read_card
from screening.support import files
from tests.failing_files import FAULTS, failing

pytestmark = pytest.mark.slow

WRITER = """
import sys
from fscreen import Lab, Person
lab = Lab(sys.argv[1])
for number in range(10**6):
    lab.add_person(Person(id=f"w{number}"))
    print(f"w{number}", flush=True)
"""


def ids(lab):
    return {person.id for person in lab.people()}


def ids_in(file):
    with backup.opened(file) as db:
        return {row[0] for row in db.execute("SELECT id FROM people")}


def takes(folder):
    return {file.read_text() for file in folder.rglob("*.jsonl")}


@pytest.fixture
def theirs(lab, tmp_path):
    """Another lab's backup, where key 1 is someone else and key 2 is nobody. Both have unfiled recordings here."""
    for name in ("anna", "boris"):
        folder = lab.archive.unfiled(lab.add_person(Person(id=name)).key)
        folder.mkdir(parents=True)
        (folder / "pre.jsonl").write_text(name)
    other = Lab(tmp_path / "other")
    other.add_person(Person(id="stranger"))
    other.back_up(tmp_path / "theirs.sqlite")
    return tmp_path / "theirs.sqlite"


@pytest.mark.parametrize("damaged", [False, True])
def test_each_save_of_another_process_is_in_a_kept_copy_or_in_the_new_archive(lab, theirs, tmp_path, damaged):
    if damaged:  # a page that belongs to nothing: the check fails, and saving still works
        whole = bytearray(lab.archive.file.read_bytes() + bytes(4096))
        whole[28:32] = (len(whole) // 4096).to_bytes(4, "big")
        lab.archive.file.write_bytes(whole)
    kept, confirmed = [tmp_path / f"kept{number}.sqlite" for number in range(3)], []
    with subprocess.Popen([sys.executable, "-c", WRITER, lab.archive.folder], stdout=subprocess.PIPE) as writer:
        try:
            for file in kept:
                confirmed.append(writer.stdout.readline())
                lab.restore(theirs, keep_current_as=file)
            assert writer.poll() is None
        finally:
            writer.kill()
        confirmed += writer.stdout.readlines()
    assert {line.decode().strip() for line in confirmed} <= ids(lab).union(*map(ids_in, kept))


def test_a_backup_may_be_larger_than_other_uploads_and_stays_out_of_the_temporary_folder(
    client, lab, tmp_path, monkeypatch
):
    other = Lab(tmp_path / "other")
    other.add_person(Person(id="stranger"))
    with other.archive.writing() as db:
        db.execute("INSERT INTO settings VALUES ('bulk', hex(randomblob(1500000)))")
    other.back_up(tmp_path / "large")
    monkeypatch.setattr(guard, "LARGEST_UPLOAD", 2**20)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "no such folder"))
    sent = {"file": ("large", (tmp_path / "large").read_bytes())}
    client.post("/lab/restore", files=sent).raise_for_status()
    assert ids(lab) == {"stranger"}
    assert client.post("/lab/backups/folder", files=sent).status_code == 413


def test_a_listed_backup_and_a_file_are_refused_together_unless_they_are_the_same(client, lab, theirs, tmp_path):
    lab.back_up(ours := tmp_path / "ours")
    listed = {"backup": str(ours)}
    refused = client.post("/lab/restore", data=listed, files={"file": ("b", theirs.read_bytes())})
    assert (refused.status_code, ids(lab)) == (422, {"anna", "boris"})
    client.post("/lab/restore", data=listed, files={"file": ("b", ours.read_bytes())}).raise_for_status()


def test_a_replaced_archive_is_labelled_and_never_preselected(client, lab, theirs, tmp_path):
    lab.restore(theirs, keep_current_as=tmp_path / "any name")
    client.post("/lab/restore", data={"backup": str(tmp_path / "any name")}).raise_for_status()
    shown = client.get("/lab/restore").text
    assert (" checked" in shown, shown.count("archive that was replaced")) == (False, 2)
    lab.back_up(tmp_path / "ours")
    assert re.findall(r'value="([^"]*)" checked', client.get("/lab/restore").text) == [str(tmp_path / "ours")]


def test_choosing_a_file_unselects_the_listed_backup_and_the_reverse(page, lab, theirs, tmp_path):
    lab.back_up(tmp_path / "ours")
    page.goto("/lab/restore")
    page.locator("[name=file]").set_input_files(theirs)
    assert not page.get_by_role("radio").is_checked()
    page.get_by_role("radio").check()
    assert (page.locator("[name=file]").input_value(), page.locator(".chosen").text_content()) == ("", "")
    page.locator("[name=file]").set_input_files(theirs)
    page.evaluate("document.body.dataset.largestUpload = 1")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Restore", exact=True).click()
    page.get_by_text("The archive is restored").wait_for()
    assert ids(lab) == {"stranger"}


def test_an_interrupt_at_any_operation_gives_nobody_anothers_recordings(lab, theirs, tmp_path):
    def copy(name):
        return Lab(shutil.copytree(lab.archive.folder, tmp_path / name / "lab"))

    seen = []

    def look(kind, path):
        """What a kill before this operation would leave. Reads bytes, since the archive may be locked."""
        if kind != "stat" and not busy:
            busy.append(True)
            new = b"stranger" in case.archive.file.read_bytes()
            seen.append((new, takes(case.archive.unfiled(1)), takes(tmp_path / "case")))
            busy.clear()

    case, busy = copy("case"), []
    with failing(tmp_path / "case") as operations:
        operations.meet = look
        case.restore(theirs, keep_current_as=tmp_path / "case" / "kept.sqlite")
    assert {new for new, _, _ in seen} == {False, True}
    assert all(not (new and first) and anywhere == {"anna", "boris"} for new, first, anywhere in seen)


@pytest.mark.parametrize(("fault", "door"), [*zip(FAULTS, ("HTTP", "Lab", "HTTP"), strict=True)])
def test_whichever_file_operation_fails_a_restore_leaves_the_old_state_or_the_new(
    client, lab, theirs, tmp_path_factory, tmp_path, monkeypatch, fault, door
):
    monkeypatch.setattr(files, "_RENAME_PAUSES_S", (0, 0))
    stick, folder = tmp_path / "stick", lab.archive.folder
    lab.backups.choose_folder(stick)
    daily = lab.backups.make()
    card, sent, saved = read_card(folder), theirs.read_bytes(), tmp_path_factory.mktemp("saved")
    for place in (stick, folder):
        shutil.copytree(place, saved / place.name)

    def restore():
        if door == "HTTP":
            status = client.post("/lab/restore", files={"file": ("b.sqlite", sent)}).status_code
            return {200: True, 422: False}.get(status, status)
        try:
            lab.restore(theirs, keep_current_as=stick / "kept.sqlite")
        except UserError:
            return False
        except OSError as error:
            return error
        return True

    def run(index):
        for place in (stick, folder):
            shutil.rmtree(place)
            shutil.copytree(saved / place.name, place)
        shutil.rmtree(beside := folder.with_name(f"{folder.name}-replaced"), ignore_errors=True)
        with failing(tmp_path_factory.getbasetemp(), index, fault) as operations:
            done = restore()
        after, kept = read_card(folder), [file for place in (stick, beside) for file in place.glob("*.sqlite")]
        if ids(lab) == {"stranger"}:
            safe = not takes(lab.archive.unfiled(1)) and takes(stick) | takes(beside) == {"anna", "boris"}
            safe &= any(ids_in(file) == {"anna", "boris"} for file in kept if file != daily)
        else:
            safe = ids(lab) == takes(folder / "unfiled") == {"anna", "boris"}
        checks = {
            f"answered {done!r}": done is (ids(lab) == {"stranger"}),
            "people and takes": safe,
            "identity": (after.lab, after.backup_folder) == (card.lab, card.backup_folder),
            "backups": (daily.read_bytes(), theirs.read_bytes()) == ((saved / "stick" / daily.name).read_bytes(), sent),
        }
        return operations.seen, [
            f"{operations.seen[index or 0 :][:1]}: {name}" for name, holds in checks.items() if not holds
        ]

    every, wrong = run(None)
    wrong += [failure for index in range(len(every)) for failure in run(index)[1]]
    assert every
    assert not wrong, "\n".join(wrong)
