"""Errors leave the Python API with their message in English."""

from collections.abc import Iterator
from contextlib import contextmanager

from norms.messages import UserError
from reports.wording import render


@contextmanager
def worded() -> Iterator[None]:
    """The lower layers know no language; this gives `str(error)` its words. `error.message` serves any language."""
    try:
        yield
    except UserError as error:
        error.args = (render(error.message, "en"),)
        raise
