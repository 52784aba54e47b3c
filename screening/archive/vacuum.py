"""Rewriting the archive's file after an erasure.

`secure_delete` zeroes a deleted row, but a page that was once rebalanced can keep an older copy of it in its unused
space. VACUUM removes these. It cannot run inside the erasure's transaction, which therefore notes that one is due.
"""

from screening.archive.database import Archive, Connection

_DUE = "vacuum due"  # a row of `settings`


def mark_due(db: Connection) -> None:
    db.execute("INSERT OR REPLACE INTO settings VALUES (?, hex(randomblob(8)))", (_DUE,))


def run_if_due(archive: Archive) -> None:
    """Others wait meanwhile. It needs free space of up to twice the archive's size; if it fails, it stays due."""
    with archive.connected(create=False) as db:
        if marks := db.execute("SELECT value FROM settings WHERE name = ?", (_DUE,)).fetchall():
            db.execute("VACUUM")
            # By its value, so that the mark of an erasure that came in between stays.
            db.execute("DELETE FROM settings WHERE name = ? AND value = ?", (_DUE, marks[0]["value"]))
