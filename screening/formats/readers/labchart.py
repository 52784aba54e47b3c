"""LabChart text: `Key=` lines above each block of samples, with comments in an extra field."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, groupby, repeat

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile
from screening.formats.series.channels import Channel, signal_recording
from screening.formats.tables.parsing import parse_table
from screening.formats.tables.separators import split
from screening.formats.tables.table import Table
from screening.formats.text.cells import number
from screening.recording import Mark, Recording
from screening.support.arrays import Floats

_KEY = re.compile(r"[A-Za-z]+=")
_STEP = re.compile(r"([\d.,e+-]+) *([mµμu]?)s", re.IGNORECASE)
_STEPS_A_SECOND = {"": 1, "m": 1000}  # any other prefix is micro
_PAUSE_S = 2  # stands for the time between two blocks


@dataclass(frozen=True)
class _Block:
    header: dict[str, list[str]]
    table: Table

    def __len__(self) -> int:
        return len(self.table.columns[0].values)

    def samples(self, channel: int) -> Floats:
        """The channels are the last fields; the time and the date may stand before them."""
        fields = [cell for cell in self.table.first_row if cell and not cell.startswith("#")]
        place = max(0, len(fields) - len(self.header["channeltitle"])) + channel
        found = [column.values for column in self.table.columns if column.place == place]
        return found[0] if found else np.full(len(self), np.nan)


def recognizes(file: InputFile) -> bool:
    keys = {line.partition("=")[0].lower() for line in file.first_lines[:12]}
    return {"interval", "channeltitle"} <= keys


def read(file: InputFile) -> Recording:
    blocks = list(_blocks(file))
    if not blocks:
        raise UserError("formats.truncated", file=file.path)
    header = blocks[0].header
    if any(block.header.get(key) != header.get(key) for block in blocks for key in ("interval", "channeltitle")):
        raise UserError("formats.blocks_differ", file=file.path)
    step = _STEP.fullmatch(" ".join(header.get("interval", [])))
    step_s = (number(step[1]) or 0) / _STEPS_A_SECOND.get(step[2].lower(), 1e6) if step else 0
    if not step_s > 1e-6 or "channeltitle" not in header:
        raise UserError("formats.damaged", file=file.path)
    pause = round(_PAUSE_S / step_s)
    starts = np.cumsum([0, *(len(block) + pause for block in blocks)])
    limits.check_count(file.path, starts[-1], limits.SAMPLES)
    units = header.get("unitname") or [cell.rpartition(" ")[2] for cell in header.get("range", [])]
    channels = [
        Channel(title, round(1 / step_s, 6), int(starts[-1]), partial(_joined, blocks, place, pause), unit)
        for place, (title, unit) in enumerate(zip(header["channeltitle"], chain(units, repeat("")), strict=False))
    ]
    marks = [
        Mark(float((start + note.row) * step_s), text.strip())
        for block, start in zip(blocks, starts, strict=False)
        for note in block.table.notes
        for text in re.split(r"#(?:\*|\d+)", note.text)[1:]
    ]
    return signal_recording(file, "LabChart", channels, marks=marks, started_at=_start(header))


def _blocks(file: InputFile) -> Iterator[_Block]:
    header: dict[str, list[str]] = {}
    numbered = (pair for pair in enumerate(file.lines(), 1) if pair[1].strip())
    for is_header, group in groupby(numbered, key=lambda pair: bool(_KEY.match(pair[1]))):
        if is_header:
            pairs = (line.partition("=") for _, line in group)
            header = header | {key.lower(): split(cells.strip(), "\t") for key, _, cells in pairs}
        elif header:
            first_line, line = next(group)
            lines = chain([line], (line for _, line in group))  # the rest of the same group
            yield _Block(header, parse_table(file.path, lines, separator="\t", first_line=first_line))


def _joined(blocks: list[_Block], channel: int, pause: int) -> Floats:
    parts = [part for block in blocks for part in (np.full(pause, np.nan), block.samples(channel))]
    return np.concatenate(parts[1:])


def _start(header: dict[str, list[str]]) -> datetime | None:
    """Excel's serial date is local time already."""
    days = number(header.get("exceldatetime", [""])[0]) or 0
    return datetime(1899, 12, 30) + timedelta(seconds=int(days * 86_400)) if 30_000 < days < 80_000 else None
