"""A conclusion belongs to the classes that it was written for.

The visit keeps the specialist's words. A result carries them, and so prints them, only while it has those classes.
"""

from screening.archive import screenings
from screening.archive.database import Connection
from screening.results import Screening


def classes(result: Screening) -> str:
    return " ".join(stage.state or "-" for stage in result.stages.values())


def bind(db: Connection, screening: int, result: Screening | None) -> None:
    """The words were written or confirmed for this result. With None they hold for no result until confirmed."""
    db.execute("UPDATE screenings SET concluded_for = ? WHERE key = ?", (result and classes(result), screening))


def holds_for(db: Connection, screening: int, result: Screening) -> bool:
    written_for = db.execute("SELECT concluded_for FROM screenings WHERE key = ?", (screening,)).fetchone()[0]
    return bool(written_for == classes(result))


def withheld(db: Connection, screening: int, result: Screening) -> str | None:
    """The words that wait to be confirmed for this result."""
    return None if holds_for(db, screening, result) else screenings.get_visit(db, screening).visit.conclusion
