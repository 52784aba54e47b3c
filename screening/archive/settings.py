"""What the lab has said about itself."""

from norms.messages import say
from screening.archive import log
from screening.archive.database import Connection


def lab_name(db: Connection) -> str | None:
    row = db.execute("SELECT value FROM settings WHERE name = 'lab_name'").fetchone()
    return row[0] or None if row else None


def set_lab_name(db: Connection, name: str) -> None:
    db.execute("INSERT OR REPLACE INTO settings VALUES ('lab_name', ?)", (name.strip(),))
    log.record(db, say("archive.log_lab_named"))
