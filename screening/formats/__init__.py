"""A file -> a Recording. One module a format, recognized by content; `registry` lists them."""

from screening.formats.registry import choices_of, companion_files, read_recording

__all__ = ["choices_of", "companion_files", "read_recording"]
