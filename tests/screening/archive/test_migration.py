"""An archive of version 1, as it was released."""

import ast
import csv
import json
import shutil
import sqlite3
import subprocess
import sys
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from screening.archive import derived, schema
from screening.archive.database import Archive
from tests.pdf_text import pdf_text
from tests.released.test_promises import VERSION_1

# Dies without a word at the given step. With so small a cache, what it has done so far is in the file already.
KILLED = """
import os, sys
from fscreen import Lab
from screening.archive import schema
first, second, *later = schema.MIGRATIONS
steps = ("PRAGMA cache_size = 1", *second[: int(sys.argv[2])], lambda db: os._exit(9))
schema.MIGRATIONS = (first, steps, *later)
lab = Lab(sys.argv[1])
lab.restore(sys.argv[3], keep_current_as=sys.argv[4]) if sys.argv[3:] else lab.people()
"""


@pytest.fixture
def file(lab):
    lab.archive.folder.mkdir()
    return shutil.copyfile(VERSION_1 / "archive.sqlite", lab.archive.file)


def rows(file, columns=None):
    """Every table's rows, and its columns; with `columns`, only those."""
    with closing(sqlite3.connect(file)) as db:
        tables = [name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        columns = columns or {name: [row[1] for row in db.execute(f"PRAGMA table_info({name})")] for name in tables}
        found = {name: db.execute(f"SELECT {', '.join(own)} FROM {name}").fetchall() for name, own in columns.items()}
    return found, columns


@pytest.mark.slow
@pytest.mark.parametrize("killed_at", [None, 8, 999])
def test_every_row_and_pdf_comes_through_even_after_a_kill(lab, file, killed_at):
    (before, columns), content = rows(file), file.read_bytes()
    if killed_at:
        assert subprocess.run([sys.executable, "-c", KILLED, lab.archive.folder, str(killed_at)]).returncode == 9
        assert file.read_bytes() != content
    assert [(entry.screening, entry.state) for entry in lab.journal()] == [(2, "attention"), (1, "concluded")]
    assert rows(file, columns)[0] == before
    assert (lab.journal()[0].norms, lab.journal()[0].norms.simulated) == (lab.current(2).summary.norms, True)
    assert before["reports"]
    assert all(lab.report(result, lang=lang) == pdf for result, lang, pdf in before["reports"])
    assert [person.id for person in lab.people("сим 01")] == ["сим-1"]


@pytest.mark.slow
@pytest.mark.parametrize("killed_at", [8, 999])
def test_a_restore_that_is_killed_in_the_migration_harms_nothing_and_can_be_repeated(lab, visit, tmp_path, killed_at):
    backup, kept = shutil.copyfile(VERSION_1 / "archive.sqlite", tmp_path / "backup"), tmp_path / "kept"
    (before, columns), content = rows(backup), backup.read_bytes()
    lab.screen(visit("present"))
    command = [sys.executable, "-c", KILLED, lab.archive.folder, str(killed_at), backup, kept]
    assert subprocess.run(command).returncode == 9
    assert [person.id for person in lab.people()] == ["present"]
    lab.restore(backup, keep_current_as=kept)
    after = rows(lab.archive.file, columns)[0]
    assert [table for table in before if after[table] != before[table]] == ["log"]
    assert after["log"][:-1] == before["log"]
    assert all(lab.report(result, lang=lang) == pdf for result, lang, pdf in before["reports"])
    assert (backup.read_bytes(), list((lab.archive.folder / "scratch").iterdir())) == (content, [])


@pytest.mark.slow
@pytest.mark.parametrize(("lang", "place", "separator"), [("en", 0, ","), ("ru", 1, ";")])
def test_the_full_export_keeps_the_columns_of_version_1_in_their_places(lab, file, tmp_path, lang, place, separator):
    lines = (VERSION_1 / "export_headings.tsv").read_text(encoding="utf-8").splitlines()
    lab.reassess(1)
    assert lab.export(tmp_path / "all.csv", lang=lang) == 0
    written = (tmp_path / "all.csv").read_text(encoding="utf-8-sig").splitlines()
    heading, *found = csv.reader(written, delimiter=separator)
    assert heading[: len(lines)] == [line.split("\t")[place] for line in lines]
    assert [(row[0], len(row)) for row in found] == [("сим-1", len(heading))] * 2


@pytest.mark.slow
def test_a_conclusion_that_version_1_carried_over_other_classes_waits_to_be_confirmed(lab, file):
    with closing(sqlite3.connect(file)) as db, db:
        query = "SELECT created, summary, zipped FROM results WHERE screening = 1 ORDER BY key DESC"
        created, summary, zipped = db.execute(query).fetchone()
        summary, whole = json.loads(summary), json.loads(zlib.decompress(zipped))
        summary["stages"]["supine"]["state"] = whole["stages"]["supine"]["state"] = "FS8"
        row = created, json.dumps(summary), zlib.compress(json.dumps(whole).encode())
        db.execute("INSERT INTO results VALUES (NULL, 1, ?, ?, ?)", row)
    assert (lab.journal()[1].state, lab.withheld_conclusion(1)) == ("attention", "Simulated.")
    assert "Simulated." not in pdf_text(lab.report(lab.current(1).key))


def test_migrations_import_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(schema.__file__).read_text(encoding="utf-8"))))
    imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    imported += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert {name.partition(".")[0] for name in imported} <= sys.stdlib_module_names


def test_a_migration_is_not_kept_without_its_derived_rows(lab, file):
    def interrupted(db):
        derived.fill_missing(db)
        raise KeyboardInterrupt

    before = rows(file)
    with pytest.raises(KeyboardInterrupt), Archive(lab.archive.folder, interrupted).reading():
        pass
    assert rows(file) == before
    assert len(lab.journal()) == 2


@pytest.mark.slow
def test_an_archive_of_version_1_is_salvaged_with_its_conclusions_and_reports(lab, file, tmp_path):
    before, _ = rows(file)
    lab.backups.salvage(keep_current_as=tmp_path / "kept")
    assert [(entry.screening, entry.state) for entry in lab.journal()] == [(2, "attention"), (1, "concluded")]
    assert all(lab.report(result, lang=lang) == pdf for result, lang, pdf in before["reports"])


@pytest.mark.slow
def test_a_name_corrected_in_version_1_reaches_the_next_pdf(lab, file):
    with closing(sqlite3.connect(file)) as db, db:
        db.execute("UPDATE people SET name = 'Corrected Name'")
    now = lab.current(1)
    assert "Corrected Name" in pdf_text(lab.report(now.key))
    assert (lab.withheld_conclusion(1), lab.current(1).key) == ("Simulated.", now.key)


def test_a_damaged_result_does_not_stop_the_migration(lab, file):
    with closing(sqlite3.connect(file)) as db, db:
        db.execute("UPDATE results SET summary = '{', zipped = x'00' WHERE screening = 1")
    assert "archive.result_damaged" in [found.message.key for found in lab.journal()[1].concerns]
