"""One text with the licence of everything that the setup file carries."""

import re
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path
from typing import Any

_LICENCE_FILE = re.compile(r"(^|/)(licen[cs]e|copying|notice|ofl|authors)[^/]*$|\.dist-info/licenses/", re.IGNORECASE)
_HEADING = "fscreen is installed with the following software, each part under its own licence.\n"


def gathered(runtime: list[dict[str, Any]], packages: Path) -> str:
    """`runtime` holds conda's records. The build fails on a part whose terms are unknown."""
    sections = []
    for record in runtime:
        texts = sorted(Path(record["extracted_package_dir"], "info", "licenses").rglob("*"))
        sections.append(_section(record["name"], record["version"], record["license"], texts))
    others = [found for found in distributions(path=[str(packages)]) if found.name != "fscreen"]
    for package in sorted([*others, distribution("distlib")], key=lambda found: found.name.lower()):  # its t64.exe
        sections.append(_section(package.name, package.version, _terms(package), _licence_files(package)))
    return "\n".join([_HEADING, *sections])


def _terms(package: Distribution) -> str:
    classes = [
        line.rpartition(" :: ")[2] for line in package.metadata.get_all("Classifier", []) if "License ::" in line
    ]
    stated = [*package.metadata.get_all("License-Expression", []), *classes, *package.metadata.get_all("License", [])]
    return stated[0] if stated else ""


def _licence_files(package: Distribution) -> Iterator[Path]:
    for file in package.files or ():
        if _LICENCE_FILE.search(file.as_posix()) and file.suffix not in (".py", ".pyc", ".pyi"):
            yield Path(str(file.locate()))


def _section(name: str, version: str, terms: str, files: Iterable[Path]) -> str:
    readable = [file for file in files if file.is_file() and file.suffix.lower() != ".rtf"]
    texts = dict.fromkeys(file.read_text(encoding="utf-8-sig", errors="replace").strip() for file in readable)
    if not (terms or texts):
        raise SystemExit(f"{name} states no licence")
    return "\n\n".join([f"{'=' * 78}\n{name} {version}\n{terms}".strip(), *texts, ""])
