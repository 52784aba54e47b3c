from screening.archive import filing


def assert_sound(lab):
    """SQLite finds no fault, and everyone has a whole screening: three originals that match, and a result."""
    with lab.archive.reading() as db:
        assert db.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
        assert db.execute("PRAGMA foreign_key_check").fetchall() == []
    for person in lab.people():
        (record,) = lab.history(person.key)
        assert lab.result(record.key).person.id == person.id
        with filing.stored_visit(lab.archive, record.screening) as visit:
            assert [given.file.exists() for given in visit.inputs.values()] == [True] * 3
