"""Errors in words, at the doors."""

from collections.abc import Iterator
from contextlib import contextmanager

from norms.messages import Message, UserError, say


@contextmanager
def worded() -> Iterator[None]:
    """Does nothing, since a `UserError` words itself. It goes with its last use in `fscreen.lab`."""
    yield


def explanation(error: Exception) -> Message:
    """One line for any failure, for where a traceback would help nobody."""
    if isinstance(error, UserError):
        return error.message
    if isinstance(error, OSError) and error.filename:
        return say("files.system", file=error.filename, cause=error.strerror)
    return say("files.unexpected", cause=f"{type(error).__name__}: {str(error).partition(chr(10))[0]}")
