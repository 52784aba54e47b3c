"""Polar `.hrm`: the values after `[HRData]` are RR intervals in ms only if `Interval=238`."""

from dataclasses import replace

from norms.messages import UserError, say
from screening.formats.input_file import InputFile
from screening.formats.sections import has_section, read_sections, settings
from screening.formats.series.interval_list import interval_list, listed_values
from screening.formats.text.cells import clock, moment, number
from screening.recording import Recording

_BEAT_TO_BEAT = 238
_COMPLETE_SHARE = 0.9


def recognizes(file: InputFile) -> bool:
    return has_section(file, "params") or has_section(file, "hrdata")


def read(file: InputFile) -> Recording:
    sections = read_sections(file)
    params = settings(sections.get("params", []))
    if "hrdata" not in sections or "interval" not in params:
        raise UserError("formats.truncated", file=file.path)
    if number(params["interval"]) != _BEAT_TO_BEAT:
        raise UserError("formats.heart_rate", file=file.path)
    first_fields = [(line_number, "".join(line.split()[:1])) for line_number, line in sections["hrdata"]]
    found = interval_list(file, listed_values(file, first_fields), "ms")
    stated_s, read_s = clock(params.get("length", "")) or 0, float(found.intervals.end_s[-1])
    if read_s < _COMPLETE_SHARE * stated_s:
        found = replace(found, warnings=(*found.warnings, say("formats.shorter", read=read_s, stated=stated_s)))
    started_at = moment(f"{params.get('date')} {params.get('starttime', '').partition('.')[0]}", "%Y%m%d %H:%M:%S")
    return found.recording(file.source("Polar HRM", unit="ms", started_at=started_at))
