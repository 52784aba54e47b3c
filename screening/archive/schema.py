"""The archive's migrations. Entry n takes version n to n + 1; a released entry is never changed.
Each changes a table, an index or a trigger: that tells a later release's archive from one with a garbled number.

A step is SQL, or a function over plain rows and JSON. This file imports nothing of fscreen, so no step can change its
meaning. Rows that follow from others are no step's job: `derived` fills in those that are missing afterwards.
"""

import json
import sqlite3
import zlib
from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile

APPLICATION_ID = 0x66736372  # "fscr"

_VERSION_1 = (
    """CREATE TABLE people (
        key INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL, folded_id TEXT NOT NULL UNIQUE,
        name TEXT, folded_name TEXT NOT NULL,
        sex TEXT, birth_date TEXT
    )""",
    """CREATE TABLE screenings (
        key INTEGER PRIMARY KEY AUTOINCREMENT,
        person INTEGER NOT NULL REFERENCES people ON DELETE CASCADE,
        date TEXT NOT NULL, simulated INTEGER NOT NULL, visit TEXT NOT NULL
    )""",
    "CREATE INDEX screenings_by_person ON screenings (person, date)",
    """CREATE TABLE parts (
        screening INTEGER NOT NULL REFERENCES screenings ON DELETE CASCADE,
        part TEXT NOT NULL, fingerprint TEXT NOT NULL,
        PRIMARY KEY (screening, part)
    )""",
    "CREATE INDEX parts_by_fingerprint ON parts (fingerprint)",
    """CREATE TABLE originals (
        screening INTEGER NOT NULL REFERENCES screenings ON DELETE CASCADE,
        part TEXT NOT NULL, role TEXT NOT NULL, name TEXT NOT NULL, sha256 TEXT NOT NULL,
        PRIMARY KEY (screening, part, role, name)
    )""",
    "CREATE INDEX originals_by_checksum ON originals (sha256)",
    """CREATE TABLE contents (
        sha256 TEXT NOT NULL, piece INTEGER NOT NULL, zipped BLOB NOT NULL,
        UNIQUE (sha256, piece)
    )""",
    """CREATE TABLE results (
        key INTEGER PRIMARY KEY AUTOINCREMENT,
        screening INTEGER NOT NULL REFERENCES screenings ON DELETE CASCADE,
        created TEXT NOT NULL, summary TEXT NOT NULL, zipped BLOB NOT NULL
    )""",
    "CREATE INDEX results_by_screening ON results (screening)",
    """CREATE TABLE reports (
        result INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
        lang TEXT NOT NULL, pdf BLOB NOT NULL,
        UNIQUE (result, lang)
    )""",
    "CREATE TABLE norm_sets (folded_name TEXT PRIMARY KEY, content BLOB NOT NULL)",
    """CREATE TRIGGER norm_sets_never_change BEFORE UPDATE ON norm_sets
        BEGIN SELECT RAISE(ABORT, 'a norm set never changes'); END""",
    "CREATE TABLE norms_in_use (key INTEGER PRIMARY KEY, names TEXT NOT NULL)",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE log (
        key INTEGER PRIMARY KEY,
        at TEXT NOT NULL, person INTEGER REFERENCES people ON DELETE CASCADE, message TEXT NOT NULL
    )""",
    "CREATE INDEX log_by_person ON log (person)",
)

_VERSION_2 = (
    "ALTER TABLE people ADD COLUMN position TEXT",
    "ALTER TABLE people ADD COLUMN department TEXT",
    "ALTER TABLE people ADD COLUMN pacemaker INTEGER",
    "ALTER TABLE people ADD COLUMN plain_id TEXT",
    "CREATE INDEX people_by_plain_id ON people (plain_id)",
    "CREATE INDEX people_by_name ON people (folded_name, folded_id)",
    # The classes that the visit's conclusion was written for.
    "ALTER TABLE screenings ADD COLUMN concluded_for TEXT",
    "ALTER TABLE log ADD COLUMN worker TEXT",
    "ALTER TABLE log ADD COLUMN account TEXT",
    # A second person is named by key, not in the message, so that erasing them leaves no trace here.
    "ALTER TABLE log ADD COLUMN other INTEGER REFERENCES people ON DELETE SET NULL",
    "CREATE INDEX log_by_other ON log (other)",
    # Results that bear the name of someone from whom the screening was then moved. They go when that person does.
    """CREATE TABLE former_results (
        result INTEGER PRIMARY KEY REFERENCES results ON DELETE CASCADE,
        person INTEGER NOT NULL REFERENCES people ON DELETE CASCADE
    )""",
    # What the journal shows of each screening's current result. It can be rebuilt from the other tables.
    """CREATE TABLE journal (
        screening INTEGER PRIMARY KEY REFERENCES screenings ON DELETE CASCADE,
        result INTEGER, person INTEGER NOT NULL, date TEXT NOT NULL, time TEXT, simulated INTEGER NOT NULL,
        group_name TEXT, folded_group TEXT, state TEXT NOT NULL,
        supine TEXT, pre TEXT, post TEXT, supine_firm INTEGER, pre_firm INTEGER, post_firm INTEGER,
        norms TEXT NOT NULL, concerns TEXT NOT NULL
    )""",
    "CREATE INDEX journal_by_date ON journal (date)",
    "CREATE INDEX journal_by_group ON journal (folded_group, date, group_name)",
)


def _bind_conclusions(db: sqlite3.Connection) -> None:
    """Version 1 carried a conclusion from result to result. It was written for the classes of the first that has it."""

    def conclusion_and_classes(summary: bytes, zipped: bytes) -> tuple[str | None, str]:
        for stored, is_zipped in ((summary, False), (zipped, True)):
            with suppress(ValueError, LookupError, TypeError, AttributeError, zlib.error):
                result = json.loads(zlib.decompress(stored) if is_zipped else stored)
                classes = " ".join(stage.get("state") or "-" for stage in result["stages"].values())
                return result.get("conclusion"), classes
        return None, ""

    def written_for(screening: int) -> str | None:
        query = "SELECT CAST(summary AS BLOB), CAST(zipped AS BLOB) FROM results WHERE screening = ? ORDER BY key DESC"
        newest_first = [conclusion_and_classes(*row) for row in db.execute(query, (screening,))]
        carried = list(takewhile(lambda result: result[0] and result[0] == newest_first[0][0], newest_first))
        return carried[-1][1] if carried else None

    for (key,) in db.execute("SELECT key FROM screenings").fetchall():
        db.execute("UPDATE screenings SET concluded_for = ? WHERE key = ?", (written_for(key), key))


_VERSION_3 = (
    # The result that the visit's conclusion was written or confirmed for. It replaces screenings.concluded_for, which
    # stays, empty, since SQLite before 3.35 cannot drop a column.
    """CREATE TABLE conclusions (
        screening INTEGER PRIMARY KEY REFERENCES screenings ON DELETE CASCADE,
        result INTEGER REFERENCES results ON DELETE CASCADE
    )""",
    "CREATE INDEX conclusions_by_result ON conclusions (result)",
    "UPDATE screenings SET concluded_for = NULL",
    "DELETE FROM journal",  # so that `derived` goes over every screening
)


def _bind_conclusions_to_results(db: sqlite3.Connection) -> None:
    """A printed conclusion was written for the first of the latest results that all carry it."""

    def conclusion(summary: bytes, zipped: bytes) -> object:
        for stored, is_zipped in ((summary, False), (zipped, True)):
            with suppress(ValueError, TypeError, AttributeError, zlib.error):
                return json.loads(zlib.decompress(stored) if is_zipped else stored).get("conclusion")
        return None

    query = "SELECT key, CAST(summary AS BLOB), CAST(zipped AS BLOB) FROM results WHERE screening = ? ORDER BY key DESC"
    for (screening,) in db.execute("SELECT key FROM screenings").fetchall():
        newest_first = [(key, conclusion(summary, zipped)) for key, summary, zipped in db.execute(query, (screening,))]
        for key, words in newest_first:
            if not words or words != newest_first[0][1]:
                break
            db.execute("INSERT OR REPLACE INTO conclusions VALUES (?, ?)", (screening, key))


Step = str | Callable[[sqlite3.Connection], None]
MIGRATIONS: tuple[tuple[Step, ...], ...] = (
    _VERSION_1,
    (*_VERSION_2, _bind_conclusions),
    (*_VERSION_3, _bind_conclusions_to_results),
)
