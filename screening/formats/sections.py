"""Text files made of `[Section]` headings and `Key=value` lines."""

import re

from screening.formats import limits
from screening.formats.input_file import InputFile

Section = list[tuple[int, str]]  # numbered lines
_HEADING = re.compile(r"\[([\w ]+)\]")


def has_section(file: InputFile, name: str) -> bool:
    return f"[{name}]" in map(str.lower, file.first_lines)


def read_sections(file: InputFile) -> dict[str, Section]:
    """The lines of each section, by its name in lower case."""
    sections: dict[str, Section] = {}
    current: Section = []
    for line_number, line in enumerate(file.lines(limit=limits.LIST_BYTES), 1):
        if heading := _HEADING.fullmatch(line.strip()):
            current = sections.setdefault(heading[1].lower(), [])
        else:
            current.append((line_number, line))
    return sections


def settings(section: Section) -> dict[str, str]:
    pairs = (line.partition("=") for _, line in section)
    return {key.strip().lower(): value.strip() for key, _, value in pairs}
