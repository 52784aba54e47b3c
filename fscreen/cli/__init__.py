"""The command line. Commands import what they need when they run, so that `--help` starts at once."""

import codecs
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
    codecs.register_error("fscreen", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fscreen")  # a cp866 or cp1251 console lacks some of our characters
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


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_STAND_INS.get(character, "?") for character in error.object[error.start : error.end]), error.end
