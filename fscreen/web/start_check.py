"""The check of the whole archive that runs beside the first pages."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from fscreen.lab.damage import is_found_damaged
from fscreen.web.guard import log_fault
from fscreen.web.site import Site


@contextmanager
def checking_archive(site: Site) -> Iterator[None]:
    ending = threading.Event()
    thread = threading.Thread(target=check_archive, args=(site, ending), name="archive check", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ending.set()
        thread.join()  # so that it removes its copy


def check_archive(site: Site, ending: threading.Event) -> None:
    try:
        site.forget_if_outdated()
        checked = site.archive_mark
        if is_found_damaged(site.lab.archive, ending.is_set):
            site.note_damage(checked)
    except Exception as error:
        log_fault(error)
    finally:
        site.checked.set()
