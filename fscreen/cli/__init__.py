"""The command line. Commands import what they need when they run, so that `--help` starts at once."""

import atexit
import codecs
import gc
import io
import os
import sys

_STAND_INS = {
    "–": "-",
    "—": "-",
    "“": '"',
    "”": '"',
    "«": '"',
    "»": '"',
    "…": "...",
    "²": "2",
    "−": "-",
    "≥": ">=",
    "≤": "<=",
    "→": "->",
    "×": "x",
    "±": "+-",
    "χ": "chi",
}


def main() -> None:
    # The arrays are small, so a thread per core would only slow the start and compete with the batch's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # collecting every imported object on the way out takes over 0.1 s
    codecs.register_error("fscreen", _stand_in)
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # under pythonw
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115, PTH123
        elif isinstance(stream, io.TextIOWrapper):
            # A cp866 or cp1251 console lacks some of our characters.
            stream.reconfigure(encoding="utf-8" if _would_lose_names(stream) else None, errors="fscreen")
    from fscreen.cli.app import app

    try:
        # On Windows, typer would take rr[1].txt for a pattern and quietly open rr1.txt.
        app(prog_name="fscreen", windows_expand_args=False)
    except Exception as error:
        if os.environ.get("FSCREEN_DEBUG"):
            raise
        from fscreen.errors import explanation
        from reports.wording import default_language, render

        sys.exit(render(explanation(error), default_language()))


def _would_lose_names(stream: io.TextIOWrapper) -> bool:
    """Windows gives a pipe or a file the system's code page, which on an English system has no Cyrillic."""
    chosen_by_windows = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    return chosen_by_windows and not "Я".encode(stream.encoding, "ignore")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_STAND_INS.get(character, "?") for character in error.object[error.start : error.end]), error.end
