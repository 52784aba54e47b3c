"""A conclusion belongs to the result that it was written or confirmed for.

The visit keeps the specialist's words. A result carries them, and so prints them, only while it says what that one did.
"""

from contextlib import suppress

from norms.messages import UserError
from screening.archive import report_content, screenings
from screening.archive.database import Connection
from screening.results import Screening


def bind_to(db: Connection, screening: int, result: int | None) -> None:
    """The words were written or confirmed for the stored result with this key. None stands for the next one."""
    db.execute("INSERT OR REPLACE INTO conclusions VALUES (?, ?)", (screening, result))


def bind(db: Connection, screening: int, result: Screening | None) -> None:
    """The words came with this result, which `filing.add_result` is about to store. With None they hold for none."""
    if result:
        bind_to(db, screening, None)
    else:
        db.execute("DELETE FROM conclusions WHERE screening = ?", (screening,))


def finish_binding(db: Connection, screening: int, result: int) -> None:
    db.execute("UPDATE conclusions SET result = ? WHERE screening = ? AND result IS NULL", (result, screening))


def written_for(db: Connection, screening: int) -> Screening | None:
    """None if that result is not known, or is erased or damaged."""
    row = db.execute("SELECT result FROM conclusions WHERE screening = ? AND result NOT NULL", (screening,)).fetchone()
    with suppress(UserError):
        return screenings.load_result(db, row[0]) if row else None
    return None


def holds_for(db: Connection, screening: int, result: Screening) -> bool:
    """Give a whole result, with all that it says of other screenings."""
    if db.execute("SELECT 1 FROM conclusions WHERE screening = ? AND result IS NULL", (screening,)).fetchone():
        return True
    read = written_for(db, screening)
    return read is not None and report_content.same(read, result)


def withheld(db: Connection, screening: int, current: Screening) -> str | None:
    """The words that wait to be confirmed for the current result."""
    return None if current.conclusion else screenings.get_visit(db, screening).visit.conclusion
