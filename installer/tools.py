"""The programs that the build calls."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from screening.version import VERSION

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent
BUILD = CHECKOUT / "build" / "windows"
SETUP = CHECKOUT / "dist" / f"fscreen-{VERSION}-setup.exe"
PYTHON = "3.12"
FOR_WINDOWS = ("--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON)
_PATIENCE_S = 1800


def run(program: str, *arguments: object) -> str:
    """Returns what it printed, and ends the build with that if it fails."""
    if not shutil.which(program):
        raise SystemExit(f"{program} is not on the path; docs/install.md lists what the build needs")
    command = [program, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE_S, stdin=subprocess.DEVNULL)
    if done.returncode:
        raise SystemExit(f"{' '.join(command)}\n{done.stdout}{done.stderr}")
    return done.stdout


def uv(*arguments: object) -> str:
    return run(sys.executable, "-m", "uv", "--quiet", "--no-python-downloads", *arguments, "--python", sys.executable)


def conda_create(folder: Path, *arguments: object) -> str:
    shutil.rmtree(folder, ignore_errors=True)
    channel = ("--override-channels", "--channel", "conda-forge")
    return run("micromamba", "create", "--yes", "--quiet", "--prefix", folder, *channel, *arguments)


def matching_python() -> Path:
    """One for this system that writes the same bytecode as the one that is shipped."""
    if sys.version.startswith(f"{PYTHON}."):
        return Path(sys.executable)
    python = BUILD / "compiler" / "bin" / f"python{PYTHON}"
    if not os.access(python, os.X_OK):
        conda_create(BUILD / "compiler", f"python={PYTHON}")
    return python
