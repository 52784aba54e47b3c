"""Spaces between the parts of a story, and how much of a page the parts take."""

from collections.abc import Sequence

from reportlab.platypus import Flowable as Flowable
from reportlab.platypus import KeepInFrame
from reportlab.platypus import Spacer as Spacer

from reports.pdf.kit import style

_UNLIMITED = 1e6  # a table stops measuring at the height that it is offered


def space(height: float) -> Flowable:
    return Spacer(1, height)  # KeepInFrame skips a part of no width


def on_one_page(parts: Sequence[Flowable]) -> Flowable:
    """Scaled down as far as it takes. It has to start a page."""
    return KeepInFrame(style.WIDTH, style.HEIGHT, list(parts), mode="shrink")


def least_height(story: Sequence[Flowable]) -> float:
    return sum(part.wrap(style.WIDTH, _UNLIMITED)[1] + part.getSpaceBefore() + part.getSpaceAfter() for part in story)
