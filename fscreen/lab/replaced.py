"""Telling the archives that were replaced from the backups that are listed with them."""

from collections.abc import Iterable
from pathlib import Path

from screening.archive.backup import Backup
from screening.archive.restoring import was_replaced


def replaced_among(found: Iterable[Backup]) -> set[Path]:
    return {one.file for one in found if was_replaced(one.file)}
