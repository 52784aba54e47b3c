"""Lines that are not one value a cell and one beat a row, rewritten so, with tabs between the cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from screening.formats.series.names import role_of
from screening.formats.tables.separators import is_comment, split
from screening.formats.text.cells import is_number, number

Rewrite = Callable[[str], list[str]]

LONG_ROW = 20
_HEADER_LINES = 30
_FEWEST_LINES = 20
_LABELLED = re.compile(r"\s*(?:([A-Z])|(\d+|(?i:r-?r|nn|ibi))\s*=\s*)(\d+(?:[.,]\d+)?)\s*")
_IN_A_LIST = re.compile(r"[^\s,;|\[\]()]+")


def turned(lines: list[str], separator: str) -> list[str] | None:
    """Series that run along lines, as columns: a single line of values, or a few lines that each start with a name."""
    rows = [split(line.strip().strip("[]"), separator) for line in lines if not is_comment(line)]
    counts = [sum(map(is_number, row[:100])) for row in rows]
    longest = max(counts, default=0)
    series = [row for row, count in zip(rows, counts, strict=True) if count > (2 if longest >= LONG_ROW else 0)]
    named = longest >= LONG_ROW and len(series) < 8 and all(number(row[0]) is None for row in series)
    alone = len(series) == 1 and longest > 2 and longest >= len(series[0][:100]) / 2
    return ["\t".join(cells) for cells in zip_longest(*series, fillvalue="")] if named or alone else None


def rewriting(lines: list[str]) -> Rewrite | None:
    """What turns each line of this table into plain rows, if it needs that."""
    if _are_labelled(lines):
        return _unglued
    for place, line in enumerate(lines[:_HEADER_LINES]):
        if (packets := _Packets.under(line)) and packets.fit(lines[place + 1 :]):
            return packets.rows
    return None


def _are_labelled(lines: list[str]) -> bool:
    """`N812` as Holter programs write a normal beat, `RR=812`, or `17=812`."""
    found = [match for match in map(_LABELLED.fullmatch, lines[-5 * _FEWEST_LINES :]) if match]
    return sum(match[1] in (None, "N") for match in found) >= max(_FEWEST_LINES, min(len(lines) / 2, 50))


def _unglued(line: str) -> list[str]:
    found = _LABELLED.fullmatch(line)
    return [f"{found[1] or found[2]}\t{found[3]}" if found else line.replace("\t", " ")]


@dataclass(frozen=True)
class _Packets:
    """A row for each message of a strap, which holds no interval, one or several: as a list, or in further cells."""

    header: str
    separator: str
    names: list[str]
    first: int  # the cells of the intervals
    last: int | None  # None where they run on to the end of the line

    @classmethod
    def under(cls, header: str) -> "_Packets | None":
        separator = next((mark for mark in ";\t,|" if mark in header), None)
        names = split(header[:2000], separator) if separator else []
        places = [place for place, name in enumerate(names) if role_of(name) == "interval"]
        if not (separator and places and {"time", "rate"} & set(map(role_of, names))):
            return None
        if places[-1] - places[0] >= len(places) or len({re.sub(r"\d", "", names[place]) for place in places}) > 1:
            return None
        end = places[-1] + 1
        return cls(header, separator, names, places[0], end if any(names[end:]) else None)

    def fit(self, lines: list[str]) -> bool:
        bracketed = sum("[" in "".join(split(line, self.separator)[self.first : self.last]) for line in lines[:20]) > 10
        packets = [self._intervals(split(line, self.separator)) for line in lines]
        counts = [len(packet) for packet in packets]
        if len(lines) < _FEWEST_LINES or max(counts) < 2 - bracketed:
            return False
        # Unlike the halves of a number with a decimal comma, all are whole intervals.
        values = [number(value) or 0 for packet in packets for value in packet]
        usual = sorted(values)[len(values) // 2]
        spare = [number(value) or 0 for packet in packets for value in packet[1:]]
        if not 0.25 <= usual <= 3000 or sum(usual / 2 < value < 2 * usual for value in spare) < 0.9 * len(spare):
            return False
        # Columns of their own end once and for all; the count in a packet goes up again and again.
        return bracketed or sum(1 < later > earlier for earlier, later in pairwise(counts)) > 1

    def rows(self, line: str) -> list[str]:
        cells = split(line, self.separator)
        before, after = cells[: self.first], cells[self.last :] if self.last else []
        values = self._intervals(cells)
        if line == self.header:
            values = [self.names[self.first]]
        elif len(cells) < self.first or not all(number(value) is not None for value in values):
            return ["\t".join(cells)]
        return ["\t".join([*before, value, *after]) for value in values] or [""]

    def _intervals(self, cells: list[str]) -> list[str]:
        listed = " ".join(cells[self.first : self.last])
        decimal_comma = self.separator != "," and re.fullmatch(r"(?:\s*[0-2],\d+)+\s*", listed)
        values = listed.split() if decimal_comma else _IN_A_LIST.findall(listed)
        return [value for value in values if number(value) != 0]
