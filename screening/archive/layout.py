"""The tables, indexes and triggers that each version of the archive has, to tell garbled ones from sound."""

import sqlite3
from contextlib import closing
from functools import cache

from screening.archive import schema

Layout = dict[bytes, bytes]  # the statement that makes each, by name; bytes, since garbled text may not decode


def read(db: sqlite3.Connection) -> Layout:
    rows = db.execute("SELECT CAST(name AS BLOB), CAST(sql AS BLOB) FROM sqlite_master WHERE sql IS NOT NULL")
    return {name: b"".join(sql.split()) for name, sql in rows if name and not name.startswith(b"sqlite_")}


def of_version(version: int) -> Layout:
    return _after(tuple(step for steps in schema.MIGRATIONS[:version] for step in steps if isinstance(step, str)))


def fits(found: Layout, version: int) -> bool:
    """It has all of that version and nothing of a later one. What someone has added beside does no harm."""
    expected, latest = of_version(version), of_version(len(schema.MIGRATIONS))
    return expected == {name: sql for name, sql in found.items() if name in expected or name in latest}


def is_known(found: Layout) -> bool:
    """Every migration changes the layout, so a later release's archive never has a known one."""
    return any(found == of_version(number + 1) for number in range(len(schema.MIGRATIONS)))


def least_version(found: Layout) -> int:
    """The latest version of whose additions any is there; 0 if none is."""
    numbers = range(1, len(schema.MIGRATIONS) + 1)
    return max((n for n in numbers if found.keys() & (of_version(n).keys() - of_version(n - 1).keys())), default=0)


@cache
def _after(steps: tuple[str, ...]) -> Layout:
    with closing(sqlite3.connect(":memory:")) as db:
        for step in steps:
            if step.lstrip().startswith(("CREATE", "ALTER", "DROP")):
                db.execute(step)
        return read(db)
