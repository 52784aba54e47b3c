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


def remembered(db: Connection, name: str) -> str | None:
    """What staff chose last time, such as the sensor."""
    row = db.execute("SELECT value FROM settings WHERE name = ?", (f"last {name}",)).fetchone()
    return row[0] if row else None


def remember(db: Connection, name: str, value: str) -> None:
    db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (f"last {name}", value))
