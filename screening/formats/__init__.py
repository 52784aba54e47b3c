"""A file -> a Recording. One module a format, recognized by content; `registry` lists them."""

from screening.formats.registry import companion_files, read_recording, readings_of

__all__ = ["companion_files", "read_recording", "readings_of"]
