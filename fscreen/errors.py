"""Errors in words, at the doors."""

from norms.messages import Message, UserError, say


def explanation(error: Exception) -> Message:
    """One line for any failure, for where a traceback would help nobody."""
    if isinstance(error, UserError):
        return error.message
    if isinstance(error, OSError) and error.filename:
        return say("files.system", file=error.filename, cause=error.strerror)
    return say("files.unexpected", cause=f"{type(error).__name__}: {str(error).partition(chr(10))[0]}")
