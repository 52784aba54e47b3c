"""Filling a new archive with every whole row of a damaged one."""

import sqlite3
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from norms.messages import UserError
from screening.archive import originals, schema
from screening.archive.database import Connection, connect, lay_out
from screening.archive.raw_pages import RawPages, Row, Value
from screening.archive.soundness import broken_originals, is_whole, tables
from screening.support.folding import fold
from screening.visit import Visit

_TYPES: dict[str, type | tuple[type, ...]] = {"INTEGER": int, "TEXT": str, "BLOB": bytes, "REAL": (int, float)}


@dataclass(frozen=True)
class _Column:
    name: str
    kind: type | tuple[type, ...]
    required: bool
    is_rowid: bool

    def takes(self, value: Value) -> bool:
        if self.is_rowid:
            return value is None
        return not self.required if value is None else isinstance(value, self.kind)


Layout = Mapping[str, Sequence[_Column]]


def copy_readable(damaged: Path, db: Connection) -> None:
    """`db` is empty, and ends in the damaged archive's own version. Give a copy: the file is opened outside SQLite."""
    with damaged.open("rb") as file:
        pages = RawPages(file)
        versions = range(1, len(schema.MIGRATIONS) + 1)
        version = pages.user_version if pages.user_version in versions else _likeliest_version(pages, versions)
        db.execute("PRAGMA foreign_keys = OFF")
        db.execute("BEGIN")
        lay_out(db, version or 1)
        layout, owners = _layout(db), _owners(pages)
        for leaf in pages.leaves():
            rows = pages.rows(leaf)
            if (table := owners.get(leaf) or _only_fit(rows, layout)) and table in layout:
                _insert(db, table, layout[table], rows)
    _bring_back_people(db)
    _drop_loose_ends(db)
    db.execute("COMMIT")
    db.execute("PRAGMA foreign_keys = ON")
    if db.execute("SELECT 1 FROM people").fetchone() is None:
        raise UserError("backups.nothing_to_salvage")


def _layout(db: Connection) -> Layout:
    layout = {}
    for table in tables(db):
        described = db.execute("SELECT * FROM pragma_table_info(?)", (table,)).fetchall()
        one_key = sum(bool(column["pk"]) for column in described) == 1
        layout[table] = [
            _Column(
                column["name"],
                _TYPES.get(column["type"], object),
                bool(column["notnull"]),
                one_key and bool(column["pk"]) and column["type"] == "INTEGER",
            )
            for column in described
        ]
    return layout


def _likeliest_version(pages: RawPages, versions: range) -> int:
    fitted = Counter[int]()
    for version in versions:
        with closing(connect(":memory:")) as db:
            lay_out(db, version)
            layout = _layout(db)
        fitted[version] = sum(_only_fit(pages.rows(leaf), layout) is not None for leaf in pages.leaves())
    return max(versions, key=fitted.__getitem__)  # of equals the oldest, whose migration then runs


def _owners(pages: RawPages) -> dict[int, str]:
    """Which table each page belongs to, as far as the list of tables and their trees can be read."""
    owners: dict[int, str] = {}
    for leaf in pages.leaves():
        for _, values in pages.rows(leaf):
            match values:
                case ["table", str(name), str(), int(root), str()]:
                    owners |= dict.fromkeys(pages.tree(root), name)
                case ["index" | "trigger", str(), str(), int(), _]:
                    pass
                case _:
                    break
            owners[leaf] = "sqlite_master"
    return owners


def _only_fit(rows: Sequence[Row], layout: Layout) -> str | None:
    """The table of a page that no tree reaches, if the types of its rows leave no choice.

    Rows that were written before a column was added are shorter, so the nearest width wins.
    """
    widest = max((len(values) for _, values in rows), default=0)
    fitting = [table for table, columns in layout.items() if rows and all(_fits(row, columns) for _, row in rows)]
    spare = {table: len(layout[table]) - widest for table in fitting}
    nearest = [table for table in fitting if spare[table] == min(spare.values())]
    return nearest[0] if len(nearest) == 1 else None


def _fits(values: Sequence[Value], columns: Sequence[_Column]) -> bool:
    return 0 < len(values) <= len(columns) and all(map(_Column.takes, columns, values))


def _insert(db: Connection, table: str, columns: Sequence[_Column], rows: Sequence[Row]) -> None:
    for rowid, values in rows:
        names = [column.name for column in columns[: len(values)]]
        if _fits(values, columns) and is_whole(names, values):
            filled = [rowid if column.is_rowid else value for column, value in zip(columns, values, strict=False)]
            quoted, places = ", ".join(f'"{name}"' for name in names), ", ".join("?" * len(names))
            with suppress(sqlite3.IntegrityError):
                db.execute(f'INSERT INTO "{table}" ({quoted}) VALUES ({places})', filled)


def _bring_back_people(db: Connection) -> None:
    """A screening keeps its person's details as they were when it was filed."""
    lost = "SELECT person, visit FROM screenings WHERE person NOT IN (SELECT key FROM people) ORDER BY key DESC"
    for key, stored in db.execute(lost).fetchall():
        with suppress(ValueError):
            person = Visit.model_validate_json(stored).person
            lab_id, born = person.id or f"#{key}", person.birth_date and person.birth_date.isoformat()
            db.execute(
                "INSERT OR IGNORE INTO people (key, id, folded_id, name, folded_name, sex, birth_date) "
                "VALUES (?, ?, ?, ?, ?, ?, ?)",
                (key, lab_id, fold(lab_id), person.name, fold(person.name or ""), person.sex, born),
            )


def _drop_loose_ends(db: Connection) -> None:
    db.executemany("DELETE FROM originals WHERE sha256 = ?", [(checksum,) for checksum in broken_originals(db)])
    while loose := db.execute("PRAGMA foreign_key_check").fetchall():
        for table, rowid, *_ in loose:
            db.execute(f'DELETE FROM "{table}" WHERE rowid = ?', (rowid,))
    originals.drop_unused(db)
