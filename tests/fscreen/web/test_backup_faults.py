"""Each file operation of a backup and of a save fails in turn."""

import itertools
from contextlib import suppress

import pytest

from fscreen import Person, UserError
from screening.archive import backup
from screening.archive.lab_card import read_card
from screening.support import files
from tests.failing_files import FAULTS, failing
from tests.fscreen.web.steps import screened
from tests.simulated import stage_files

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("work", ["backup", "backup by HTTP", "save", "save by HTTP"])
def test_no_failed_file_operation_crashes_changes_the_lab_or_loses_a_backup(
    lab, request, tmp_path, monkeypatch, work, fault
):
    for pauses in ("_RENAME_PAUSES_S", "_READ_PAUSES_S"):
        monkeypatch.setattr(files, pauses, (0,), raising=False)
    screening = screened(lab, stage_files(tmp_path)).screening
    lab.backups.choose_folder(tmp_path / "stick")
    only = lab.backups.make()
    lab.erase_screening(screening)
    content, card, numbers = only.read_bytes(), read_card(lab.archive.folder), itertools.count()
    client = request.getfixturevalue("client") if "HTTP" in work else None

    def post(address, **data):
        assert client.post(address, data=data).status_code < 500

    act = {
        "backup": lab.backups.make,
        "backup by HTTP": lambda: post("/lab/backups/now"),
        "save": lambda: lab.add_person(Person(id=f"new {next(numbers)}")),
        "save by HTTP": lambda: post("/lab/name", name=f"Lab {next(numbers)}"),
    }[work]
    for _ in range(4):  # until each backup thins one out
        act()
    assert str(lab.archive.folder).startswith(str(tmp_path.parent))
    with failing(tmp_path.parent, fault=fault) as counted:
        act()
    for index in range(len(counted.seen)):
        with failing(tmp_path.parent, index, fault), suppress(UserError):
            act()
        after = read_card(lab.archive.folder)
        assert (after.lab, after.backup_folder, only.read_bytes()) == (card.lab, card.backup_folder, content), index
        assert set(only.parent.iterdir()) <= set(lab.backups.files()), index
    assert backup.describe(lab.backups.make()).people == len(lab.people())
