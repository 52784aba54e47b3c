import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from fscreen import UserError
from screening.archive import database, schema
from tests.screening.archive.soundness import assert_sound

pytestmark = pytest.mark.slow

# Files simulated screenings for ever, and confirms each one by printing its id.
IMPORTER = """
import itertools, sys
from pathlib import Path
from fscreen import Lab, Person, StageInput, Visit
from fscreen.lab.filing import file_screening
lab, prefix, count, *files = Lab(sys.argv[1]), *sys.argv[2:]
visit = Visit(inputs={stage: StageInput(file=Path(file)) for stage, file in zip(("supine", "pre", "post"), files)})
assessed, norms = lab.assess(visit)
for number in range(int(count)):
    person = Person(id=f"{prefix}{number}")
    file_screening(lab.archive, visit, assessed.model_copy(update={"person": person}), norms)
    print(person.id, flush=True)
"""


def start_importer(lab, given, prefix, count):
    files = [found.file for found in given.inputs.values()]
    command = [sys.executable, "-c", IMPORTER, lab.archive.folder, prefix, str(count), *files]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def test_an_import_killed_at_random_moments_loses_no_confirmed_screening(lab, visit):
    moments, confirmed = random.Random(1), set()
    for attempt in range(6):
        with start_importer(lab, visit(seed=attempt), f"{attempt}-", 10**6) as importer:
            confirmed.add(importer.stdout.readline().strip())
            time.sleep(moments.uniform(0, 0.1))
            importer.kill()
            confirmed |= {line.strip() for line in importer.stdout if line.endswith("\n")}
        assert confirmed <= {person.id for person in lab.people()}
    assert_sound(lab)


def test_two_processes_may_create_the_archive_and_write_at_once(lab, visit):
    importers = [start_importer(lab, visit(seed=seed), f"{seed}-", 25) for seed in range(2)]
    confirmed = {line for importer in importers for line in importer.communicate()[0].split()}
    assert len(confirmed) == 50
    assert {person.id for person in lab.people()} == confirmed
    assert_sound(lab)


@pytest.mark.parametrize("spare_pages", [0, 2, 5])
def test_a_full_disk_is_named_and_leaves_the_archive_as_it_was(lab, visit, monkeypatch, spare_pages):
    lab.screen(visit("1"))
    connect = database.connect

    def cramped(file):
        db = connect(file)
        db.execute(f"PRAGMA max_page_count = {db.execute('PRAGMA page_count').fetchone()[0] + spare_pages}")
        return db

    with monkeypatch.context() as patch, pytest.raises(UserError, match="disk is full"):
        patch.setattr(database, "connect", cramped)
        lab.screen(visit("2", seed=1))
    assert [person.id for person in lab.people()] == ["1"]
    assert lab.screen(visit("2", seed=1)).new
    assert_sound(lab)


def test_a_migration_is_applied_whole_or_not_at_all(lab, visit, monkeypatch):
    lab.screen(visit())
    released, step = schema.MIGRATIONS, "ALTER TABLE people ADD COLUMN unit TEXT"
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (step, "no such statement")))
    with pytest.raises(sqlite3.OperationalError):
        lab.people()
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (step,)))
    assert len(lab.people()) == 1
    monkeypatch.setattr(schema, "MIGRATIONS", released)
    with pytest.raises(UserError, match="Update fscreen"):
        lab.people()


def test_another_programs_database_is_left_alone(lab, visit):
    lab.archive.folder.mkdir()
    with closing(sqlite3.connect(lab.archive.file)) as db:
        db.execute("CREATE TABLE patients (name)")
    before = lab.archive.file.read_bytes()
    with pytest.raises(UserError, match="not an fscreen archive"):
        lab.screen(visit())
    assert lab.archive.file.read_bytes() == before


def test_a_damaged_original_is_never_assessed(lab, visit):
    filed = lab.screen(visit())
    with lab.archive.writing() as db:
        db.execute("UPDATE contents SET zipped = (SELECT zipped FROM contents)")
    with pytest.raises(UserError, match="checksum"):
        lab.reassess(filed.screening)
