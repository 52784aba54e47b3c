"""Suunto's XML logs from Moveslink: intervals in ms, parted by spaces, in `<R-R><Data>` or, in older ones, `<IBI>`."""

import re

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile
from screening.formats.series.interval_list import interval_list, listed_values
from screening.formats.text.cells import moment
from screening.recording import Recording

_OPENING = re.compile(r"<R-R>\s*<Data>|<IBI>")


def recognizes(file: InputFile) -> bool:
    start = "".join(file.first_lines[:5])[:1000]
    return start.startswith("<") and ("<sml" in start or "<header>" in start)


def read(file: InputFile) -> Recording:
    # An older log has several roots, so that no XML parser takes it.
    text = "\n".join(file.lines(limit=limits.LIST_BYTES))
    opening = _OPENING.search(text)
    end = text.find("</", opening.end()) if opening else 0
    if end < 0 or ("<sml" in text[:2000] and "</sml>" not in text[-2000:]):
        raise UserError("formats.truncated", file=file.path)
    if opening is None:
        raise UserError("formats.no_intervals", file=file.path)
    lines = enumerate(text[opening.end() : end].split("\n"), text.count("\n", 0, opening.end()) + 1)
    values = listed_values(file, [(line_number, value) for line_number, line in lines for value in line.split()])
    start = re.search(r"<DateTime>([^<]{1,40})<", text)
    source = file.source("Suunto SML", unit="ms", started_at=moment(start[1]) if start else None)
    return interval_list(file, values, "ms").recording(source)
