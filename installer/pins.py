"""The exact versions in the setup file: python -m installer.pins [--upgrade]

Run it after a change to the dependencies in pyproject.toml. Pins that still fit stay, unless --upgrade is given.
"""

import argparse
import json
from pathlib import Path

from installer.tools import BUILD, CHECKOUT, FOR_WINDOWS, HERE, PYTHON, conda_create, uv

PACKAGES = HERE / "pinned-packages.txt"  # from PyPI
RUNTIME = HERE / "pinned-python.txt"  # from conda-forge
# The parts of conda-forge's Python that are shipped. Tk, pip and the like are not, and ucrt is part of Windows.
SHIPPED = ("python", "bzip2", "libexpat", "libffi", "liblzma", "libsqlite", "libzlib", "openssl", "vc14_runtime")
_HEADING = "# Written by python -m installer.pins"


def read(file: Path) -> list[str]:
    return [line for line in file.read_text(encoding="utf-8").splitlines() if line and not line.startswith("#")]


def check() -> None:
    """The pins must be exactly what pyproject.toml needs: none missing, none outside its bounds, none left over."""
    if difference := sorted(set(_resolved(keeping=read(PACKAGES))) ^ set(read(PACKAGES))):
        raise SystemExit(
            f"{PACKAGES.name} does not fit pyproject.toml ({', '.join(difference)}). Run python -m installer.pins"
        )


def _resolved(*, keeping: list[str]) -> list[str]:
    answer = BUILD / "resolved.txt"  # uv prefers the versions that it finds in the file that it is to write
    BUILD.mkdir(parents=True, exist_ok=True)
    _write(answer, keeping)
    wanted = (CHECKOUT / "pyproject.toml", "--extra", "all", *FOR_WINDOWS)
    uv("pip", "compile", *wanted, "--no-header", "--no-annotate", "--output-file", answer)
    return read(answer)


def _newest_runtime() -> list[str]:
    plan = conda_create(BUILD / "absent", "--platform", "win-64", "--dry-run", "--json", f"python={PYTHON}")
    packages = json.loads(plan)["actions"]["LINK"]
    return sorted("{name}={version}={build}".format(**found) for found in packages if found["name"] in SHIPPED)


def _write(file: Path, pins: list[str]) -> None:
    file.write_text("\n".join([_HEADING, *pins, ""]), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--upgrade", action="store_true", help="take the newest of everything, Python included")
    if parser.parse_args().upgrade:
        _write(RUNTIME, _newest_runtime())
        _write(PACKAGES, _resolved(keeping=[]))
    else:
        _write(PACKAGES, _resolved(keeping=read(PACKAGES)))
