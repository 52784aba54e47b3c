"""Lines of text -> a Recording, from the one table among them that holds it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial

from screening.formats.input_file import InputFile
from screening.formats.parts import read_one
from screening.formats.tables.blocks import Block, find_blocks
from screening.formats.tables.meaning import recording_of
from screening.formats.tables.parsing import parse_table
from screening.formats.tables.table import Table
from screening.recording import Recording


def read_lines(
    file: InputFile, lines: Iterable[str], *, separator: str | None = None, format_name: str | None = None
) -> Recording:
    blocks = find_blocks(lines)

    @cache  # a block's lines can be read only once
    def table(place: int) -> Table:
        block = blocks[place]
        parsed = parse_table(file.path, block.lines, separator=separator, first_line=block.first_line)
        return replace(parsed, preamble=block.preamble)

    def read(place: int, file: InputFile) -> Recording:
        return recording_of(file, table(place), format_name=format_name)

    if len(blocks) == 1:
        return read(0, file)
    parts = {_name(blocks, place): partial(read, place) for place in range(len(blocks))}
    return read_one(file, parts, question="formats.which_part", prefixed=False)


def _name(blocks: list[Block], place: int) -> str:
    heading = blocks[place].heading.replace("!", "")
    alone = sum(block.heading == blocks[place].heading for block in blocks) == 1
    return heading if heading and alone else f"{heading} #{place + 1}".strip()
