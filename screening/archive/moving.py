"""Passing screenings from one person to another."""

from screening.archive.database import Connection


def move_screening(db: Connection, screening: int, former: int, to: int) -> None:
    """Its results so far are marked as bearing the former person's name, so that they go when that person does."""
    query = "INSERT OR IGNORE INTO former_results SELECT key, ? FROM results WHERE screening = ?"
    db.execute(query, (former, screening))
    db.execute("UPDATE screenings SET person = ? WHERE key = ?", (to, screening))


def merge(db: Connection, leaving: int, staying: int) -> None:
    """The screenings and the log of one person pass to the other, and the first one's row goes."""
    for table, column in (
        ("screenings", "person"),
        ("journal", "person"),
        ("former_results", "person"),
        ("log", "person"),
        ("log", "other"),
    ):
        db.execute(f"UPDATE {table} SET {column} = ? WHERE {column} = ?", (staying, leaving))
    db.execute("DELETE FROM people WHERE key = ?", (leaving,))
