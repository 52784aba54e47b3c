"""The product as an installation leaves it, in this checkout and at an earlier commit."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

ROOT = Path(__file__).parents[2]
_PACKAGES = ("fscreen", "reports", "screening", "norms")


@contextmanager
def keeping_bytecode() -> Iterator[None]:
    """Commands started inside compile a module once, as pip would have, so their first round only warms up.

    Where Python may not write bytecode, fscreen and its peers would otherwise be timed at compiling.
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, PYTHONDONTWRITEBYTECODE="", PYTHONPYCACHEPREFIX=folder),
    ):
        yield


def checkout(commit: str, folder: Path) -> Path:
    """From this repository's history, so a shallow clone will not do."""
    command = ["git", "archive", "--format=zip", commit, *_PACKAGES]
    archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


def fscreen_from(root: Path, *arguments: object) -> None:
    command = [sys.executable, "-m", "fscreen", *map(str, arguments)]
    subprocess.run(command, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}, check=True, capture_output=True)
