"""Results go to standard output; progress and warnings go to standard error."""

import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # a name from a file must not steer the terminal


def show(line: str = "") -> None:
    print(_CONTROL.sub("?", line))


def warn(line: str) -> None:
    sys.stdout.flush()
    print(_CONTROL.sub("?", line), file=sys.stderr)


def show_json(value: object) -> None:
    """One line. Escaped to ASCII unless the output is UTF-8, so that no code page can spoil it."""
    unicode_output = (sys.stdout.encoding or "").lower().replace("-", "") == "utf8"
    print(json.dumps(value, ensure_ascii=not unicode_output, allow_nan=False), flush=True)


def show_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the heading. Cells are never cut or wrapped, and only ASCII is added, for any console."""
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    for row in (rows[0], ["-" * width for width in widths], *rows[1:]):
        show("  ".join(cell.replace("\n", " ").ljust(width) for cell, width in zip(row, widths, strict=False)).rstrip())


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function that takes how many are done, and of how many. The bar appears at its first call."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn(label, markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=Console(stderr=True), redirect_stdout=False)
    task = bar.add_task(label, total=None)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()  # does nothing once started

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
