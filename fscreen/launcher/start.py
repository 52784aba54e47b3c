"""pythonw -m fscreen.launcher [--lang en|ru] [--lab DIR] [--stop]

Every later installer runs `--stop` on this version, and reads the exit status: keep both.
"""

import argparse
import logging
import os
import sys
import threading
from pathlib import Path
from typing import NoReturn

from fscreen.errors import explanation
from fscreen.launcher import dialogs
from norms.messages import Message, UserError, say
from reports.wording import LANGUAGES, Language, default_language, render, text

FAILED, AT_WORK = 1, 3
_BROWSER_START_S = 20
_log = logging.getLogger("fscreen.launcher")


class _Arguments(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """A slip in a shortcut's command must not look like an icon that does nothing."""
        dialogs.alert(f"{message}\n\n{self.format_usage()}")
        sys.exit(2)


def main() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # under pythonw
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    parser = _Arguments("fscreen-workbench")
    parser.add_argument("--lang", choices=LANGUAGES, default=default_language())
    parser.add_argument("--lab", metavar="DIR")
    parser.add_argument("--stop", action="store_true", help="end the running workbenches, unless one is at work")
    given = parser.parse_args()
    sys.exit(_stop(given.lang) if given.stop else _launch(given.lab, given.lang))


def _stop(lang: Language) -> int:
    from fscreen.web.running import stop_all

    try:
        stop_all()
    except UserError as error:
        print(render(error.message, lang), file=sys.stderr)
        return AT_WORK
    return 0


def _launch(folder: str | None, lang: Language) -> int:
    splash = dialogs.Splash(text("launcher.starting", lang))
    log_file = None
    try:
        from fscreen.launcher import log

        log_file = log.begin()
        _open_workbench(folder, lang, splash)
    except Exception as error:
        _log.error("failed", exc_info=error)
        outcome = "launcher.broke_down" if splash.closed else "launcher.failed"
        splash.close()
        where = [text("launcher.logged", lang, log=log_file)] if log_file and log_file.exists() else []
        dialogs.alert("\n\n".join([text(outcome, lang), render(_cause(error), lang), *where]))
        return FAILED
    return 0


def _open_workbench(folder: str | None, lang: Language, splash: dialogs.Splash) -> None:
    from fscreen.web.running import Address, lock_or_address
    from screening.support.lab_folder import lab_folder

    chosen = lab_folder(folder or None)
    with lock_or_address(chosen) as found:
        if isinstance(found, Address):
            _browse(found.of("/start"), lang, splash)
            return
        from fscreen.lab import Lab
        from fscreen.web.server import Workbench

        workbench = Workbench(Lab(chosen), lang)
        address = Address(workbench.port, workbench.token)
        found.announce(address)

        def show_in_browser() -> None:
            _browse(address.of("/start"), lang, splash)
            workbench.visited.wait(_BROWSER_START_S)
            splash.close()

        threading.Thread(target=show_in_browser, daemon=True).start()  # opening one may block until it is closed
        _log.info("started")
        workbench.run()
        _log.info("ended")


def _browse(address: str, lang: Language, splash: dialogs.Splash) -> None:
    import webbrowser

    if not webbrowser.open(address):
        _log.error("no browser")
        splash.close()
        dialogs.alert(text("launcher.no_browser", lang, address=address))


def _cause(error: Exception) -> Message:
    if isinstance(error, ImportError):
        return say("launcher.reinstall", part=error.name or type(error).__name__)
    return explanation(error)
