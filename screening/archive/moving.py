"""Passing screenings from one person to another."""

from norms.messages import say
from screening.archive import conclusions, log, people, screenings
from screening.archive.database import Connection
from screening.archive.people import PersonRecord


def move_screening(db: Connection, screening: int, to: int) -> None:
    """The caller adds the result that bears the new name. A conclusion was about someone else, so it waits."""
    former = screenings.get_visit(db, screening).person
    query = "INSERT OR IGNORE INTO former_results SELECT key, ? FROM results WHERE screening = ?"
    db.execute(query, (former, screening))
    db.execute("UPDATE screenings SET person = ? WHERE key = ?", (to, screening))
    conclusions.bind(db, screening, None)
    log.record(db, say("archive.log_moved_to", key=screening, other=""), person=former, other=to)
    log.record(db, say("archive.log_moved_from", key=screening, other=""), person=to, other=former)


def merge(db: Connection, leaving: PersonRecord, staying: PersonRecord) -> None:
    """Details that `staying` lacks are taken over. The log keeps all that `leaving` had."""
    for table, column in (
        ("screenings", "person"),
        ("journal", "person"),
        ("former_results", "person"),
        ("log", "person"),
        ("log", "other"),
    ):
        db.execute(f"UPDATE {table} SET {column} = ? WHERE {column} = ?", (staying.key, leaving.key))
    db.execute("DELETE FROM people WHERE key = ?", (leaving.key,))
    born = log.day(leaving.birth_date) if leaving.birth_date else say("archive.blank")
    merged = say("archive.log_merged", person=leaving.label, born=born, count=leaving.screenings)
    log.record(db, merged, person=staying.key)
    details = leaving.person.model_copy(update=staying.person.model_dump(exclude_none=True))
    for record in screenings.latest_results(db, person=staying.key):
        details.on(record.summary.date)  # refuses a birth date that a screening contradicts
    people.update(db, staying.key, details)
