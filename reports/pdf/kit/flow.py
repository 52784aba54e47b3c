"""Parts that follow one another down the pages.

The little of reportlab's platypus that these documents need: importing it takes longer than drawing a report.
"""

from collections import deque
from collections.abc import Iterator, Sequence

from reportlab.pdfgen.canvas import Canvas

from reports.pdf.kit import style

SLACK = 1e-6  # of rounding, when one length has to fit another
_SHRINKING_STEP = 0.98


class Flowable:
    """A subclass sets its size, or finds it in `wrap`, and draws on `canvas` from its own lower left corner."""

    width: float = 0
    height: float = 0
    space_before: float = 0  # neither counts at a page's edge
    space_after: float = 0
    keep_with_next = False
    canvas: Canvas

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        return self.width, self.height

    def split(self, available_width: float, available_height: float) -> list["Flowable"]:
        """A part that fits, and the rest; or nothing, where it cannot be split so."""
        return []

    def draw(self) -> None:
        """Nothing, for a mere space."""

    def drawOn(self, canvas: Canvas, x: float, y: float) -> None:
        self.canvas = canvas
        canvas.addLiteral(f"q 1 0 0 1 {x:.2f} {y:.2f} cm")
        self.draw()
        canvas.addLiteral("Q")


class Spacer(Flowable):
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height


class PageBreak(Flowable):
    """Starts a new page, unless `unless_room` points are left on this one."""

    def __init__(self, unless_room: float = style.HEIGHT) -> None:
        self.unless_room = unless_room


class OnOnePage(Flowable):
    """Its parts, scaled down as far as it takes."""

    def __init__(self, parts: Sequence[Flowable]) -> None:
        self._parts, self._scale = parts, 1.0
        while (needed := least_height(parts, style.WIDTH / self._scale) * self._scale) > style.HEIGHT:
            self._scale *= _SHRINKING_STEP
        self.width, self.height = style.WIDTH, needed

    def draw(self) -> None:
        self.canvas.addLiteral(f"{self._scale:.4f} 0 0 {self._scale:.4f} 0 0 cm")
        level = self.height / self._scale
        for part in self._parts:
            level -= part.space_before + part.height
            part.drawOn(self.canvas, 0, level)
            level -= part.space_after


def kept_together(parts: Sequence[Flowable]) -> list[Flowable]:
    """On one page, if one can hold them."""
    return [PageBreak(min(least_height(parts), style.HEIGHT)), *parts]


def least_height(story: Sequence[Flowable], width: float = style.WIDTH) -> float:
    return sum(part.wrap(width, 0)[1] + part.space_before + part.space_after for part in story)


def paginated(story: Sequence[Flowable]) -> Iterator[list[tuple[Flowable, float]]]:
    """Each page's parts, with how far their lower edges lie above the bottom margin."""
    waiting = deque(story)
    while waiting:
        if page := _fill_page(waiting):
            yield page


def _fill_page(waiting: deque[Flowable]) -> list[tuple[Flowable, float]]:
    page: list[tuple[Flowable, float]] = []
    level = style.HEIGHT
    while waiting:
        part = waiting.popleft()
        if isinstance(part, PageBreak):
            if page and level < part.unless_room:
                break
            continue
        room = level - (getattr(part, "space_before", 0) if page else 0)
        if (
            page
            and getattr(part, "keep_with_next", False)
            and waiting
            and room + part.space_before < least_height([part, waiting[0]]) <= style.HEIGHT
        ):
            waiting.appendleft(part)
            break
        height = part.wrap(style.WIDTH, room)[1]
        if height > room + SLACK:
            if pieces := part.split(style.WIDTH, room):
                page.append((pieces[0], room - pieces[0].wrap(style.WIDTH, room)[1]))
                waiting.extendleft(reversed(pieces[1:]))
            elif page:
                waiting.appendleft(part)
            else:
                raise ValueError(f"{type(part).__name__} is taller than a page and cannot be split")
            break
        page.append((part, room - height))
        level = room - height - getattr(part, "space_after", 0)
    return page
