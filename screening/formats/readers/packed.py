"""`.gz` and `.zip`: what is inside is read as any other file, under the same limits."""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import PurePosixPath
from typing import IO, TYPE_CHECKING, cast

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, Member, library_errors
from screening.formats.parts import read_one
from screening.formats.text.decoding import decode_label
from screening.recording import Recording

if TYPE_CHECKING:
    import zipfile

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_MOST_MEMBERS = 100
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800  # a member's flags
_NOT_RECORDINGS = (".eeg", ".vmrk", ".ini", ".db", ".md")
_DOCUMENTS = ("[Content_Types].xml", "mimetype")


def recognizes(file: InputFile) -> bool:
    return file.member is None and file.head.startswith((_GZIP, _ZIP))


def read(file: InputFile, read_member: Callable[[InputFile], Recording]) -> Recording:
    members = _gzipped(file) if file.head.startswith(_GZIP) else _zipped(file)
    parts = {name: partial(_read, read_member, member) for name, member in members.items()}
    return read_one(file, parts, question="formats.which_part")


def _read(read_member: Callable[[InputFile], Recording], member: Callable[[], Member], file: InputFile) -> Recording:
    return read_member(replace(file, member=member()))


def _gzipped(file: InputFile) -> dict[str, Callable[[], Member]]:
    import gzip

    def opened() -> IO[bytes]:
        return cast("IO[bytes]", gzip.open(file.path))

    name = file.path.stem
    return {name: partial(_member, file, name, opened, lambda _: None)}


def _zipped(file: InputFile) -> dict[str, Callable[[], Member]]:
    import zipfile

    with library_errors(file.path, "zipfile"), zipfile.ZipFile(file.path) as archive:
        entries = {_name(entry): entry for entry in archive.infolist() if not entry.is_dir()}
    entries = {name: entry for name, entry in entries.items() if not PurePosixPath(name).name.startswith(".")}
    if any(entry.flag_bits & _ENCRYPTED for entry in entries.values()):
        raise UserError("formats.password", file=file.path)
    if any(name in _DOCUMENTS or name.lower().endswith(".hea") for name in entries) or len(entries) > _MOST_MEMBERS:
        raise UserError("formats.packed", file=file.path)
    limits.check_size(file.path, sum(entry.file_size for entry in entries.values()), limits.FILE_BYTES)

    def opened(name: str) -> IO[bytes]:
        with zipfile.ZipFile(file.path) as archive:  # the file stays open until its member is closed
            return archive.open(entries[name])

    def member(name: str) -> Member:
        def beside(other: str) -> Member | None:
            return member(path) if (path := str(PurePosixPath(name).parent / other)) in entries else None

        return _member(file, name, partial(opened, name), beside)

    return {name: partial(member, name) for name in entries if not name.lower().endswith(_NOT_RECORDINGS)}


def _name(entry: "zipfile.ZipInfo") -> str:
    """Russian Windows writes names in its DOS code page and does not say so."""
    name = entry.filename if entry.flag_bits & _UTF8_NAME else decode_label(entry.filename.encode("cp437", "replace"))
    return name.replace("!", " ")


def _member(
    file: InputFile, name: str, opened: Callable[[], IO[bytes]], beside: Callable[[str], Member | None]
) -> Member:
    """It is unpacked once for nothing but its true size and its checksum, so that neither is met in mid-reading."""
    size = 0
    with library_errors(file.path, "zipfile"), opened() as stream:
        while piece := stream.read(limits.MEGABYTE):
            size += len(piece)
            limits.check_size(file.path, size, limits.FILE_BYTES)
    streamed = Member(name, size, opened, beside)
    if size > limits.WORKBOOK_BYTES:
        return streamed

    @cache  # a binary format is read back and forth, which is slow in a packed stream
    def content() -> bytes:
        with opened() as stream:
            return stream.read()

    return replace(streamed, open=lambda: io.BytesIO(content()))
