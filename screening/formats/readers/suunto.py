"""Suunto `.sdf`: intervals in ms after `[CUSTOM1]`."""

from norms.messages import UserError
from screening.formats.input_file import InputFile
from screening.formats.sections import has_section, read_sections, settings
from screening.formats.series.interval_list import interval_list, listed_values
from screening.formats.text.cells import moment
from screening.recording import Recording

_NO_SIGNAL_MS = 10_004


def recognizes(file: InputFile) -> bool:
    return has_section(file, "custom1") or (has_section(file, "header") and has_section(file, "points"))


def read(file: InputFile) -> Recording:
    sections = read_sections(file)
    if "custom1" not in sections:
        raise UserError("formats.no_intervals", file=file.path)
    values = listed_values(file, sections["custom1"])
    start = settings(sections.get("header", [])).get("starttime", "")
    started_at = moment(start.replace(":", "."), "%d.%m.%Y %H.%M.%S")
    found = interval_list(file, values, "ms", rejected=values == _NO_SIGNAL_MS)
    return found.recording(file.source("Suunto SDF", unit="ms", started_at=started_at))
