"""The rows of a damaged SQLite file, read page by page, where SQLite itself stops at the first fault.

The layout is that of "Database File Format" in SQLite's documentation.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

Value = int | float | str | bytes | None
Row = tuple[int, list[Value]]  # the rowid, and the columns

_HEADER = b"SQLite format 3\0"
_HEADER_BYTES = 100
_USUAL_PAGE_BYTES = 4096
_INTERIOR, _LEAF = 5, 13  # of a table; indexes are made anew
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_FAULTS = (IndexError, ValueError, struct.error)


class RawPages:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        header = file.read(_HEADER_BYTES)
        sound = header.startswith(_HEADER) and len(header) == _HEADER_BYTES
        stated = int.from_bytes(header[16:18]) if sound else 0
        self._size = stated if stated >= 512 and stated.bit_count() == 1 else _USUAL_PAGE_BYTES
        self.user_version = int.from_bytes(header[60:64]) if sound else None
        self._count = file.seek(0, 2) // self._size

    def leaves(self) -> Iterator[int]:
        return (number for number in range(1, self._count + 1) if self._kind(number) == _LEAF)

    def tree(self, root: int) -> set[int]:
        """The pages that can be reached from a table's root."""
        found: set[int] = set()
        waiting = [root]
        while waiting:
            number = waiting.pop()
            if number in found or not 1 <= number <= self._count:
                continue
            found.add(number)
            if self._kind(number) == _INTERIOR:
                page = self._page(number)
                cells = [self._start(number) + 8, *self._cells(number, page, 12)]
                waiting += [int.from_bytes(page[at : at + 4]) for at in cells]
        return found

    def rows(self, leaf: int) -> list[Row]:
        page, rows = self._page(leaf), []
        for at in self._cells(leaf, page, 8):
            with suppress(*_FAULTS):
                length, at = _varint(page, at)
                rowid, at = _varint(page, at)
                rows.append((rowid, _record(self._payload(page, at, length))))
        return rows

    def _payload(self, page: bytes, at: int, length: int) -> bytes:
        most, least = self._size - 35, (self._size - 12) * 32 // 255 - 23
        if length <= most:
            return page[at : at + length]
        if length > self._count * self._size:
            raise ValueError("longer than the file")
        local = least + (length - least) % (self._size - 4)
        local = local if local <= most else least
        content, following = bytearray(page[at : at + local]), page[at + local : at + local + 4]
        while len(content) < length:
            if not 1 < (number := int.from_bytes(following)) <= self._count:
                raise ValueError("the chain of pages breaks off")
            overflow = self._page(number)
            following = overflow[:4]
            content += overflow[4:]
        return bytes(content[:length])

    def _cells(self, number: int, page: bytes, header_bytes: int) -> list[int]:
        start = self._start(number)
        pointers = page[start + header_bytes :][: 2 * int.from_bytes(page[start + 3 : start + 5])]
        return [int.from_bytes(pointers[at : at + 2]) for at in range(0, len(pointers), 2)]

    def _kind(self, number: int) -> int:
        self._file.seek((number - 1) * self._size + self._start(number))
        return self._file.read(1)[0]

    def _page(self, number: int) -> bytes:
        self._file.seek((number - 1) * self._size)
        return self._file.read(self._size)

    @staticmethod
    def _start(number: int) -> int:
        return _HEADER_BYTES if number == 1 else 0


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """The number, and the place after it. Keys and lengths never need the ninth byte."""
    value = 0
    for place in range(at, at + 8):
        value = value << 7 | content[place] & 0x7F
        if content[place] < 0x80:
            return value, place + 1
    raise ValueError("too long a number")


def _record(payload: bytes) -> list[Value]:
    body, at = _varint(payload, 0)
    header_end, values = body, list[Value]()
    while at < header_end:
        kind, at = _varint(payload, at)
        length = (kind - 12) // 2 if kind >= 12 else 8 if kind == 7 else _INTEGER_BYTES.get(kind, 0)
        values.append(_value(kind, payload[body : body + length]))
        body += length
    if body != len(payload):
        raise ValueError("the columns do not fill the row")
    return values


def _value(kind: int, content: bytes) -> Value:
    if kind >= 12:
        return content.decode() if kind % 2 else content
    if kind == 7:
        return struct.unpack(">d", content)[0]
    if kind in (8, 9):
        return kind - 8
    return int.from_bytes(content, signed=True) if kind else None
