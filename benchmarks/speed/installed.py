"""The product as an installation leaves it, in this checkout and at an earlier commit."""

import compileall
import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
_PACKAGES = ("fscreen", "reports", "screening", "norms")


def compile_packages(root: Path = ROOT) -> Path:
    """pip compiles what it installs. A checkout where Python may not write bytecode would compile at every start."""
    for package in _PACKAGES:
        compileall.compile_dir(root / package, quiet=1)
    return root


def checkout(commit: str, folder: Path) -> Path:
    """From this repository's history, so a shallow clone will not do."""
    command = ["git", "archive", "--format=zip", commit, *_PACKAGES]
    archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return compile_packages(folder)


def fscreen_from(root: Path, *arguments: object) -> None:
    command = [sys.executable, "-m", "fscreen", *map(str, arguments)]
    subprocess.run(command, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}, check=True, capture_output=True)
