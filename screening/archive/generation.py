"""Telling whether the archive was replaced, or something in it erased, by this program or by any other."""

from dataclasses import dataclass

from screening.archive.database import Connection

_REPLACED = ("archive.log_restored", "backups.log_salvaged", "backups.log_started_empty")


@dataclass(frozen=True)
class Generation:
    """Ordinary work leaves it as it is. Only equality means anything."""

    replaced: str = ""  # the log's last line about a restore, a salvage or an empty start
    erased: tuple[object, ...] = ()


def read(db: Connection) -> Generation:
    # An erased screening's line names its person, and finding it would read the whole log. Its number stays unused.
    query = """SELECT coalesce((SELECT seq FROM sqlite_sequence WHERE name = 'screenings'), 0) - count(*)
        FROM screenings"""
    (unused_numbers,) = db.execute(query).fetchone()
    return Generation(_last_line(db, *_REPLACED), (_last_line(db, "archive.log_person_erased"), unused_numbers))


def _last_line(db: Connection, *message_keys: str) -> str:
    said = " OR ".join(["instr(message, ?)"] * len(message_keys))
    query = f"SELECT key || '@' || at FROM log WHERE person IS NULL AND ({said}) ORDER BY key DESC LIMIT 1"
    row = db.execute(query, [f'"{key}"' for key in message_keys]).fetchone()
    return row[0] if row else ""
