"""The files of a screening, kept byte for byte under their checksums."""

import hashlib
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from norms.messages import UserError, printable
from screening.archive.database import Connection
from screening.formats import companion_files
from screening.protocol import PARTS, Part
from screening.support.files import safe_name, write_error
from screening.visit import StageInput

Checksums = dict[tuple[str, str], str]  # by part and role
REPLACED = "replaced"  # begins the part of a file that a correction took out
_TAKES = "attempts"  # begins the part of every take of a stage that has several; the role is its number
_PIECE_BYTES = 2**24  # so that a day of ECG never sits in memory whole


@dataclass(frozen=True)
class StoredTake:
    number: int
    name: str
    checksum: str


def store(db: Connection, screening: int, part: Part, given: StageInput) -> None:
    """Replaces the part's files. Its respiration file stays unless another is given."""
    db.execute(
        "DELETE FROM originals WHERE screening = ? AND part = ? AND (role LIKE 'heart%' OR ?)",
        (screening, part, bool(given.reading.resp_file)),
    )
    for role, path in files_of(given):
        _store_file(db, screening, part, role, path)


def store_takes(db: Connection, screening: int, part: Part, files: Mapping[int, Path]) -> None:
    for number, path in files.items():
        _store_file(db, screening, f"{_TAKES} {part}", str(number), path)


def takes(db: Connection, screening: int) -> dict[Part, list[StoredTake]]:
    """By the stage that they were recorded as. A stage's only take is not among them if it was used."""
    query = "SELECT CAST(role AS INTEGER), name, sha256 FROM originals WHERE screening = ? AND part = ? ORDER BY 1"
    found = {part: [StoredTake(*row) for row in db.execute(query, (screening, f"{_TAKES} {part}"))] for part in PARTS}
    return {part: kept for part, kept in found.items() if kept}


def extract_take(db: Connection, take: StoredTake, folder: Path) -> Path:
    path = _place(folder, _TAKES, "heart", take.name)
    _extract_content(db, take.checksum, path)
    return path


def extract(db: Connection, screening: int, part: Part, given: StageInput, folder: Path) -> StageInput:
    """Write a part's files into `folder`, and return its input pointed at them."""
    heart, reading = folder / part / "absent", given.reading
    rows = db.execute("SELECT role, name, sha256 FROM originals WHERE screening = ? AND part = ?", (screening, part))
    for role, name, checksum in rows.fetchall():
        path = _place(folder, part, role, name)
        _extract_content(db, checksum, path)
        if role == "heart":
            heart = path
        elif role == "resp":
            reading = reading.model_copy(update={"resp_file": str(path)})
    return given.model_copy(update={"file": heart, "reading": reading, "name": given.shown})


def checksums(db: Connection, screening: int) -> Checksums:
    rows = db.execute("SELECT part, role, sha256 FROM originals WHERE screening = ?", (screening,))
    return {(part, role): checksum for part, role, checksum in rows}


def set_aside(db: Connection, screening: int, result: int) -> None:
    """Before a correction stores the files anew. Those behind `result` stay, since it may have been signed."""
    db.execute(
        "UPDATE OR REPLACE originals SET part = ? || part WHERE screening = ? AND part NOT LIKE ? AND part NOT LIKE ?",
        (f"{REPLACED} {result} ", screening, f"{REPLACED}%", f"{_TAKES}%"),
    )


def drop_still_used(db: Connection, screening: int) -> None:
    """After a correction: a file that was set aside and then stored again was not replaced."""
    db.execute(
        """DELETE FROM originals WHERE screening = :key AND part LIKE :replaced
        AND sha256 IN (SELECT sha256 FROM originals WHERE screening = :key AND part NOT LIKE :replaced)""",
        {"key": screening, "replaced": f"{REPLACED}%"},
    )


def extract_all(db: Connection, screening: int, folder: Path) -> list[Path]:
    """A folder a part, and one for each part that has several takes or whose file a correction replaced."""
    written = []
    for part, role, name, checksum in db.execute(
        "SELECT part, role, name, sha256 FROM originals WHERE screening = ?", (screening,)
    ).fetchall():
        written.append(_place(folder, part, role, name))
        _extract_content(db, checksum, written[-1])
    return written


def drop_unused(db: Connection) -> None:
    db.execute("DELETE FROM contents WHERE sha256 NOT IN (SELECT sha256 FROM originals)")


def files_of(given: StageInput) -> Iterator[tuple[str, Path]]:
    """Those that exist, each with its role."""
    named = {"heart": given.file} | ({"resp": Path(given.reading.resp_file)} if given.reading.resp_file else {})
    for role, path in named.items():
        if path.is_file():
            yield role, path
            yield from ((f"{role} companion", companion) for companion in companion_files(path))


def checksum_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise UserError("archive.cannot_copy", file=path, cause=error.strerror) from error


def _place(folder: Path, part: str, role: str, name: str) -> Path:
    """Companions must keep their names and sit beside the file that names them."""
    return folder / safe_name(part) / ("respiration" if role.startswith("resp") else "") / safe_name(name, longest=200)


def _store_file(db: Connection, screening: int, part: str, role: str, path: Path) -> None:
    try:
        checksum = _store_content(db, path)
    except OSError as error:
        raise UserError("archive.cannot_copy", file=path, cause=error.strerror) from error
    row = (screening, part, role, printable(path.name), checksum)
    db.execute("INSERT OR IGNORE INTO originals VALUES (?, ?, ?, ?, ?)", row)


def _store_content(db: Connection, path: Path) -> str:
    checksum = checksum_of(path)
    if not db.execute("SELECT 1 FROM contents WHERE sha256 = ?", (checksum,)).fetchone():
        with path.open("rb") as file:
            stored = hashlib.sha256()
            for number, piece in enumerate(iter(lambda: file.read(_PIECE_BYTES), b"")):
                stored.update(piece)
                db.execute("INSERT INTO contents VALUES (?, ?, ?)", (checksum, number, zlib.compress(piece, 1)))
            if stored.hexdigest() != checksum:
                raise UserError("archive.file_changing", file=path)
    return checksum


def _extract_content(db: Connection, checksum: str, path: Path) -> None:
    written = hashlib.sha256()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            for (zipped,) in db.execute("SELECT zipped FROM contents WHERE sha256 = ? ORDER BY piece", (checksum,)):
                piece = zlib.decompress(zipped)
                written.update(piece)
                file.write(piece)
    except OSError as error:
        raise write_error(path, error) from error
    except zlib.error as error:
        raise UserError("archive.original_damaged", file=path.name) from error
    if written.hexdigest() != checksum:
        raise UserError("archive.original_damaged", file=path.name)
