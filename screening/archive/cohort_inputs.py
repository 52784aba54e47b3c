"""What tells which screenings a cohort has, and whether their files have changed."""

from screening.archive.database import Connection


def screenings_by_date(db: Connection) -> list[tuple[int, int]]:
    """Each screening's key with its person's."""
    return [(key, person) for key, person in db.execute("SELECT key, person FROM screenings ORDER BY date, key")]


def file_checksums(db: Connection, screening: int) -> list[tuple[str, ...]]:
    """The part, role, name and SHA-256 of each stored file."""
    rows = db.execute("SELECT part, role, name, sha256 FROM originals WHERE screening = ?", (screening,))
    return [tuple(row) for row in rows]
