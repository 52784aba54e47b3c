"""Any other text: plain RR lists, delimited and space-aligned tables, and the exports that are just such tables."""

import re

from screening.formats.foreign import known_foreign
from screening.formats.input_file import InputFile
from screening.formats.tables.stacked import read_lines
from screening.recording import Recording

# The general reader needs nothing special for these; their first line only gives the format's name.
_KNOWN_EXPORTS = {
    "Polar Sensor Logger": r"phone timestamp\W",
    "HRV Logger": r"timestamp\W+rr\W+since_start",
    "BioGraph Infiniti": r"interval data export|export channel data",
}


def recognizes(file: InputFile) -> bool:
    return file.is_text and not known_foreign(file)


def read(file: InputFile) -> Recording:
    first_line = "".join(file.first_lines[:1]).lower().lstrip('"')
    name = next((name for name, start in _KNOWN_EXPORTS.items() if re.match(start, first_line)), None)
    return read_lines(file, file.lines(), format_name=name)
