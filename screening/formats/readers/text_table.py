"""Any other text: plain RR lists, delimited and space-aligned tables, and the exports that are just such tables."""

import re

from screening.formats.input_file import InputFile
from screening.formats.tables.meaning import recording_of
from screening.formats.tables.parsing import parse_table
from screening.recording import Recording

# The general reader needs nothing special for these; their first line only gives the format's name.
_KNOWN_EXPORTS = {
    "Polar Sensor Logger": r"phone timestamp\W",
    "HRV Logger": r"timestamp\W+rr\W+since_start",
    "BioGraph Infiniti": r"interval data export|export channel data",
}


def recognizes(file: InputFile) -> bool:
    """Documents, JSON and XML hold numbers too, but not in columns."""
    return file.is_text and not "".join(file.first_lines[:1]).startswith(("%PDF", "{", "[{", "<?xml", "<!"))


def read(file: InputFile) -> Recording:
    first_line = "".join(file.first_lines[:1]).lower().lstrip('"')
    name = next((name for name, start in _KNOWN_EXPORTS.items() if re.match(start, first_line)), None)
    return recording_of(file, parse_table(file.path, file.lines()), format_name=name)
