"""A paragraph of plain text. It knows no markup, and breaks its lines once for each width that it is offered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reportlab.pdfgen.canvas import Canvas

from reports.pdf.kit.flow import SLACK, Flowable
from reports.pdf.kit.fonts import BOLD, drawable, rgb, showing, width_of
from reports.pdf.kit.style import Look

Word = tuple[str, str]  # its letters and its font


@dataclass(frozen=True)
class _Line:
    words: list[Word]
    width: float


class Text(Flowable):
    """`rows` are the stretches between forced line breaks."""

    def __init__(self, rows: Sequence[list[Word]], look: Look) -> None:
        self._rows, self._look = rows, look
        self._lines: list[_Line] = []
        self.width, self.height = -1, 0
        self.space_before, self.space_after = look.space_before, look.space_after
        self.keep_with_next = look.keep_with_next

    @classmethod
    def of(cls, words: str, look: Look, lead: str = "") -> "Text":
        opening, rest = _rows(lead, BOLD), _rows(words, look.font)
        if opening and rest:
            rest[0] = opening.pop() + rest[0]
        return cls(opening + rest, look)

    @classmethod
    def run_in(cls, items: Sequence[tuple[str, str]], look: Look) -> "Text":
        """Pairs of a bold lead and its words, one after another with no line breaks."""
        rows = [row for lead, words in items for row in (*_rows(lead, BOLD), *_rows(words, look.font))]
        return cls([[word for row in rows for word in row]], look)

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        if available_width != self.width:
            self._lines = [line for row in self._rows for line in _broken(row, available_width, self._look.size)]
            self.width, self.height = available_width, len(self._lines) * self._look.leading
        return self.width, self.height

    def split(self, available_width: float, available_height: float) -> list[Flowable]:
        self.wrap(available_width, available_height)
        fitting = int(available_height / self._look.leading + SLACK)
        if fitting >= len(self._lines):
            return [self]
        if fitting < 2:  # a lone first line goes over with the rest
            return []
        rows = [line.words for line in self._lines]
        return [Text(rows[:fitting], self._look), Text(rows[fitting:], self._look)]

    def drawOn(self, canvas: Canvas, x: float, y: float) -> None:
        look, operators = self._look, []
        for number, line in enumerate(self._lines):
            left = x + look.align * (self.width - line.width)
            operators.append(f"1 0 0 1 {left:.2f} {y + self.height - look.size - number * look.leading:.2f} Tm")
            operators += [showing(canvas, run, font, look.size) for run, font in _runs(line.words)]
        if operators:
            canvas.addLiteral(f"BT {rgb(look.colour)} rg {' '.join(operators)} ET")


def _rows(words: str, font: str) -> list[list[Word]]:
    return [[(word, font) for word in drawable(row).split(" ") if word] for row in words.splitlines()]


def _broken(row: list[Word], room: float, size: float) -> Iterator[_Line]:
    words: list[Word] = []
    used = 0.0
    for whole, font in row:
        space = width_of(" ", font, size)
        for word, width in _pieces(whole, font, size, room):
            if words and used + space + width > room + SLACK:
                yield _Line(words, used)
                words, used = [], 0.0
            used += width + (space if words else 0)
            words.append((word, font))
    yield _Line(words, used)


def _pieces(word: str, font: str, size: float, room: float) -> list[tuple[str, float]]:
    """The word with its width, in parts if no line can hold it."""
    if (width := width_of(word, font, size)) <= room + SLACK:
        return [(word, width)]
    pieces = [("", 0.0)]
    for letter in word:
        (begun, used), width = pieces[-1], width_of(letter, font, size)
        if begun and used + width > room:
            pieces.append((letter, width))
        else:
            pieces[-1] = (begun + letter, used + width)
    return pieces


def _runs(words: list[Word]) -> list[Word]:
    """Neighbours in one font are written together."""
    runs: list[Word] = []
    for word, font in words:
        if runs and runs[-1][1] == font:
            runs[-1] = (f"{runs[-1][0]} {word}", font)
        else:
            runs.append((f" {word}" if runs else word, font))
    return runs
