"""The lab's norm sets, and which of them are in use."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from norms.messages import UserError, say
from norms.sets import NormSet
from norms.storage import BUILTIN_NAME, EARLIER_BUILTIN_NAMES, builtin_norms, dump_norms, parse_norms, read_norms
from screening.archive import log
from screening.archive.database import Connection
from screening.assess.norm_choice import NormChoice
from screening.support.folding import fold

_BUILTIN = {fold(name): name for name in (BUILTIN_NAME, *EARLIER_BUILTIN_NAMES)}
_BUILTIN |= dict.fromkeys(("builtin", "built-in"), BUILTIN_NAME)
# The setting that says how many of a choice's names are general; the rest are for their own groups only.
_GENERAL_COUNT = "general sets in choice {}"


def all_sets(db: Connection) -> list[NormSet]:
    """The built-in set, any earlier one that the lab has chosen, then the lab's in the order that they were made."""
    chosen = {name for (names,) in db.execute("SELECT names FROM norms_in_use") for name in json.loads(names)}
    earlier = [builtin_norms(name) for name in EARLIER_BUILTIN_NAMES if name in chosen]
    rows = db.execute("SELECT folded_name, content FROM norm_sets ORDER BY rowid")
    return [builtin_norms(), *earlier, *(parse_norms(content, origin=name) for name, content in rows)]


def find(db: Connection, name: str) -> NormSet | None:
    if builtin := _BUILTIN.get(fold(name)):
        return builtin_norms(builtin)
    row = db.execute("SELECT content FROM norm_sets WHERE folded_name = ?", (fold(name),)).fetchone()
    return parse_norms(row["content"], origin=name) if row else None


def resolve(db: Connection, name_or_file: str) -> NormSet:
    if found := find(db, name_or_file):
        return found
    if os.path.isfile(name_or_file):  # noqa: PTH113 - unlike Path's, it takes a name too long to be a path
        return read_norms(Path(name_or_file))
    raise UserError("normsets.unknown", name=name_or_file, names=[norms.name for norms in all_sets(db)])


def add(db: Connection, norms: NormSet) -> None:
    """Adding the very same set again does nothing; another set never replaces one."""
    if known := find(db, norms.name):
        if known != norms:
            raise UserError("normsets.name_taken", name=norms.name)
        return
    db.execute("INSERT INTO norm_sets VALUES (?, ?)", (fold(norms.name), dump_norms(norms)))
    log.record(db, say("archive.log_norms_added", name=norms.name))


def in_use(db: Connection) -> NormChoice:
    row = db.execute("SELECT key, names FROM norms_in_use ORDER BY key DESC LIMIT 1").fetchone()
    if row is None:
        return NormChoice((builtin_norms(),))
    sets = tuple(resolve(db, name) for name in json.loads(row["names"]))
    marked = db.execute("SELECT value FROM settings WHERE name = ?", (_GENERAL_COUNT.format(row["key"]),)).fetchone()
    count = int(marked[0]) if marked else len(sets)
    return NormChoice(sets[:count], sets[count:])


def use(db: Connection, general: Sequence[str], own_group_only: Sequence[str] = ()) -> NormChoice:
    """Store a choice among the sets that are kept."""
    choice = NormChoice(*(tuple(resolve(db, name) for name in names) for names in (general, own_group_only)))
    if choice != in_use(db):
        names = [norms.name for norms in (*choice.general, *choice.own_group_only)]
        key = db.execute("INSERT INTO norms_in_use (names) VALUES (?)", (json.dumps(names),)).lastrowid
        db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (_GENERAL_COUNT.format(key), str(len(general))))
        log.record(db, say("archive.log_norms_used", names=[norms.name for norms in choice]))
    return choice


def go_back(db: Connection) -> NormChoice:
    """Return to the sets that were in use before."""
    (key,) = db.execute("SELECT max(key) FROM norms_in_use").fetchone()
    if key is None:
        raise UserError("normsets.nothing_earlier")
    db.execute("DELETE FROM norms_in_use WHERE key = ?", (key,))
    db.execute("DELETE FROM settings WHERE name = ?", (_GENERAL_COUNT.format(key),))
    restored = in_use(db)
    log.record(db, say("archive.log_norms_used", names=[norms.name for norms in restored]))
    return restored
