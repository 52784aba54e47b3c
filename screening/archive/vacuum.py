"""Rewriting the archive's file after an erasure.

`secure_delete` zeroes a deleted row, but a page that was once rebalanced can keep an older copy of it in its unused
space. VACUUM removes these. It cannot run inside the erasure's transaction, which therefore notes that one is due.
"""

from contextlib import closing

from screening.archive.database import Archive, Connection, connect
from screening.support.scratch import Scratch

_DUE = "vacuum due"  # a row of `settings`


def mark_due(db: Connection) -> None:
    db.execute("INSERT OR REPLACE INTO settings VALUES (?, hex(randomblob(8)))", (_DUE,))


def run_if_due(archive: Archive) -> None:
    """Others wait meanwhile. It needs free space of up to twice the archive's size; if it fails, it stays due."""
    with archive.connected(create=False) as db:
        if not db.execute("SELECT 1 FROM settings WHERE name = ?", (_DUE,)).fetchall():
            return
        # A plain VACUUM would put its copy of everyone's data into the system's temporary folder.
        with Scratch(archive.folder) as scratch:
            db.execute("BEGIN EXCLUSIVE")
            db.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps the lock, or a save between the steps would be lost
            db.execute("COMMIT")
            db.execute("VACUUM INTO ?", (str(scratch / archive.file.name),))
            with closing(connect(scratch / archive.file.name)) as rebuilt:
                rebuilt.backup(db)  # one transaction
            db.execute("BEGIN IMMEDIATE")
            db.execute("PRAGMA locking_mode = NORMAL")  # so that this commit deletes the rollback journal
            db.execute("DELETE FROM settings WHERE name = ?", (_DUE,))
            db.execute("COMMIT")
