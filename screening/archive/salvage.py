"""Filling a new archive with every whole row that SQLite can still read of a damaged one."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from itertools import takewhile
from pathlib import Path

from norms.messages import UserError
from screening.archive import generation, layout, originals, schema
from screening.archive.database import Connection, apply_migrations
from screening.archive.soundness import broken_originals, is_whole, tables
from screening.support.folding import fold
from screening.visit import Visit

_TYPES: dict[str, type] = {"INTEGER": int, "TEXT": str, "BLOB": bytes}
_LAST_ROWID = 2**32  # rows are numbered from 1, and no lab comes near this
_SKIP_DIVISOR = 32  # a skip is this part of the damage crossed so far, so 600 tries cross any damage
_LAST_RESULT = "last salvaged result"  # a row of `settings`
_UNKNOWN_RESULTS = 100_000  # numbers skipped, since lost results had some and may come back from a backup
_PAGE_SIZE_AT, _PAGE_SIZES = 16, [(2**power).to_bytes(2) for power in range(9, 16)]
# What every archive has in its header, by offset (sqlite.org/fileformat.html): the signature; the format's versions
# and fractions; no stated size; schema format 4; no auto-vacuum, and UTF-8; no incremental vacuum.
_HEADER = {
    0: b"SQLite format 3\0",
    18: bytes([1, 1, 0, 64, 32, 32]),
    28: bytes(4),
    44: (4).to_bytes(4),
    52: (1).to_bytes(8),
    64: bytes(4),
}
_UNREADABLE = (sqlite3.DatabaseError, UnicodeDecodeError, MemoryError)  # a garbled name or length gives the last two


def copy_readable(damaged: Path, db: Connection) -> None:
    """`db` is empty, and ends in the latest version, without its derived rows. Give a copy of the damaged file."""
    db.execute("PRAGMA foreign_keys = OFF")
    db.execute("BEGIN")
    with closing(sqlite3.connect(damaged)) as source:
        # With the first, SQLite opens a file that is cut short, or whose list of tables is partly lost.
        for pragma in ("writable_schema", "cell_size_check", "query_only"):
            source.execute(f"PRAGMA {pragma} = ON")
        apply_migrations(db, up_to=_version(source))
        for table in tables(db):
            if table != "journal":  # it may name results that are lost
                _copy_table(source, db, table)
    apply_migrations(db)
    _bring_back_people(db)
    _drop_loose_ends(db)
    _mark_last_result(db)
    db.execute("COMMIT")
    db.execute("PRAGMA foreign_keys = ON")
    if db.execute("SELECT 1 FROM people").fetchone() is None:
        raise UserError("backups.nothing_to_salvage")


def mend_header(damaged: Path) -> None:
    """Give a copy of the damaged file."""
    with damaged.open("r+b") as file:
        file.seek(_PAGE_SIZE_AT)
        page_size = {} if file.read(2) in _PAGE_SIZES else {_PAGE_SIZE_AT: (4096).to_bytes(2)}
        for offset, content in (_HEADER | page_size).items():
            file.seek(offset)
            file.write(content)


def made_at(db: Connection) -> datetime | None:
    """When the archive was salvaged, unless it has been restored or started anew since."""
    key = generation.read(db).replaced.partition("@")[0]
    row = db.execute("SELECT at FROM log WHERE key = ? AND instr(message, 'backups.log_salvaged')", (key,)).fetchone()
    return datetime.fromisoformat(row[0]) if row else None


def last_salvaged_result(db: Connection) -> int:
    """Results with a higher key were made by the salvage or after it."""
    row = db.execute("SELECT value FROM settings WHERE name = ?", (_LAST_RESULT,)).fetchone()
    return int(row[0]) if row else 0


def without_results(db: Connection) -> list[int]:
    """The screenings whose every result is lost."""
    return [key for (key,) in db.execute("SELECT key FROM screenings WHERE key NOT IN (SELECT screening FROM results)")]


def drop_screening(db: Connection, screening: int) -> None:
    db.execute("DELETE FROM screenings WHERE key = ?", (screening,))
    originals.drop_unused(db)


def _version(source: Connection) -> int:
    """By the header and by the list of tables, since either may be damaged."""
    version = 0
    with suppress(*_UNREADABLE):
        (stated,) = source.execute("PRAGMA user_version").fetchone()
        version = stated if 1 <= stated <= len(schema.MIGRATIONS) else 0
        version = max(version, layout.least_version(layout.read(source)))
    if not version:
        raise UserError("backups.nothing_to_salvage")
    return version


def _mark_last_result(db: Connection) -> None:
    (last,) = db.execute("SELECT coalesce(max(key), 0) FROM results").fetchone()
    db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (_LAST_RESULT, last))
    db.execute("DELETE FROM sqlite_sequence WHERE name = 'results'")
    db.execute("INSERT INTO sqlite_sequence VALUES ('results', ?)", (last + _UNKNOWN_RESULTS,))


def _copy_table(source: Connection, db: Connection, table: str) -> None:
    described = db.execute("SELECT name, type FROM pragma_table_info(?)", (table,))
    kinds = {name: _TYPES.get(kind, object) for name, kind in described}
    # Brackets, since SQLite reads a double-quoted column that it does not know as text.
    names, places = ", ".join(f"[{name}]" for name in kinds), ", ".join("?" * len(kinds))
    for rowid in _readable_rowids(source, table):
        try:
            row = source.execute(f"SELECT {names} FROM [{table}] WHERE rowid = ?", (rowid,)).fetchone()
        except _UNREADABLE:
            continue
        if row and all(map(_is_of_kind, row, kinds.values())) and is_whole(kinds, row):
            with suppress(sqlite3.IntegrityError):
                db.execute(f"INSERT INTO [{table}] ({names}) VALUES ({places})", row)


def _is_of_kind(value: object, kind: type) -> bool:
    return value is None or isinstance(value, kind)


def _readable_rowids(source: Connection, table: str) -> list[int]:
    """Forwards, skipping ever further past damage, and from each landing backwards over the rows that were skipped."""
    found: set[int] = set()

    def go_back(start: int) -> None:
        found.update(takewhile(lambda rowid: rowid not in found, _walk(source, table, start, -1)))

    start = damage_start = 1
    while start <= _LAST_ROWID:
        if run := list(_walk(source, table, start, 1)):
            found.update(run)
            go_back(run[0] - 1)
            start = damage_start = run[-1] + 1
        else:
            start += 1 + (start - damage_start) // _SKIP_DIVISOR
    go_back(_LAST_ROWID)
    return sorted(found)


def _walk(source: Connection, table: str, start: int, step: int) -> Iterator[int]:
    """Rowids from `start` to the end or the first fault. One query each: a cursor loses the row before a fault."""
    beyond, order = (">=", "ASC") if step > 0 else ("<=", "DESC")
    query = f"SELECT rowid FROM [{table}] NOT INDEXED WHERE rowid {beyond} ? ORDER BY rowid {order} LIMIT 1"
    with suppress(*_UNREADABLE):
        while row := source.execute(query, (start,)).fetchone():
            if (row[0] - start) * step < 0 or not 1 <= row[0] <= _LAST_ROWID:  # a garbled page
                return
            yield row[0]
            start = row[0] + step


def _bring_back_people(db: Connection) -> None:
    """A screening keeps its person's details as they were when it was filed."""
    lost = "SELECT person, visit FROM screenings WHERE person NOT IN (SELECT key FROM people) ORDER BY key DESC"
    insert = """INSERT OR IGNORE INTO people
        (key, id, folded_id, name, folded_name, sex, birth_date, position, department, pacemaker)
        VALUES (:key, :id, :folded_id, :name, :folded_name, :sex, :birth_date, :position, :department, :pacemaker)"""
    for key, stored in db.execute(lost).fetchall():
        with suppress(ValueError):
            person = Visit.model_validate_json(stored).person
            lab_id = person.id or f"#{key}"
            keys = {"key": key, "id": lab_id, "folded_id": fold(lab_id), "folded_name": fold(person.name or "")}
            db.execute(insert, person.model_dump(mode="json") | keys)


def _drop_loose_ends(db: Connection) -> None:
    db.executemany("DELETE FROM originals WHERE sha256 = ?", [(checksum,) for checksum in broken_originals(db)])
    while loose := db.execute("PRAGMA foreign_key_check").fetchall():
        for table, rowid, *_ in loose:
            db.execute(f'DELETE FROM "{table}" WHERE rowid = ?', (rowid,))
    originals.drop_unused(db)
