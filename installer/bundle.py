"""The folder that the setup file unpacks: Windows' Python with the product and all that it needs."""

import io
import json
import shutil
import zipfile
from importlib.resources import files
from pathlib import Path
from typing import Any

from installer import checks, licences, pins
from installer.tools import BUILD, CHECKOUT, FOR_WINDOWS, HERE, conda_create, matching_python, run, uv

BUNDLE = BUILD / "runtime"
CONDA = BUILD / "conda"
_OURS = ("fscreen", "reports", "screening", "norms")
_UNUSED_OF_PYTHON = (
    *(
        f"Lib/{name}"
        for name in ("test", "idlelib", "tkinter", "turtle*", "ensurepip", "lib2to3", "pydoc_data", "venv")
    ),
    *(f"DLLs/{name}" for name in ("_tkinter.pyd", "_test*", "_ctypes_test.pyd", "xxlimited*", "*.ico", "zlib*.dll")),
    "vcamp140.dll",
)
# Required and never imported: wfdb draws with matplotlib, and bioread asks for its own tests' runner.
_UNUSED_PACKAGES = {
    *("matplotlib", "contourpy", "cycler", "fonttools", "kiwisolver", "pyparsing"),
    *("pytest", "iniconfig", "pluggy"),
}
_FOR_DEVELOPERS = {".pyi", ".pxd", ".pyx", ".pxi", ".tp", ".h", ".hpp", ".c", ".cpp", ".f90", ".lib", ".a", ".whl"}


def assemble() -> Path:
    pins.check()
    shutil.rmtree(BUNDLE, ignore_errors=True)
    runtime = _add_python()
    packages = BUNDLE / "Lib" / "site-packages"
    into = ("pip", "install", *FOR_WINDOWS, "--no-deps", "--link-mode", "copy", "--target", packages)
    uv(*into, *(pin for pin in pins.read(pins.PACKAGES) if pin.partition("==")[0] not in _UNUSED_PACKAGES))
    uv(*into, "--reinstall-package", "fscreen", CHECKOUT)
    (BUNDLE / "LICENSES.txt").write_text(licences.gathered(runtime, packages), encoding="utf-8-sig", newline="\r\n")
    _trim(packages)
    _add_command()
    shutil.copy(HERE / "user_path.py", BUNDLE)
    # Unchecked, since unpacking changes the sources' times.
    unchecked = ("--invalidation-mode", "unchecked-hash")
    run(str(matching_python()), "-m", "compileall", "-q", "-f", *unchecked, "-s", BUNDLE, BUNDLE / "Lib")
    checks.libraries_are_present(BUNDLE)
    checks.names_suit_windows(BUNDLE)
    return BUNDLE


def _add_python() -> list[dict[str, Any]]:
    """Returns conda's records of the packages that it came from."""
    conda_create(CONDA, "--platform", "win-64", *pins.read(pins.RUNTIME))
    records = [json.loads(file.read_bytes()) for file in sorted(CONDA.glob("conda-meta/*.json"))]
    shipped = [record for record in records if record["name"] in pins.SHIPPED]
    for name in (name for record in shipped for name in record["files"]):
        file = Path(name)
        beside_python = len(file.parts) == 1 and file.suffix in (".exe", ".dll")
        if beside_python or (file.parts[0] in ("Lib", "DLLs") and file.suffix not in (".pyc", ".pdb")):
            _copy(CONDA / file, BUNDLE / file)
        elif file.match("Library/bin/*.dll") and not (CONDA / file.name).exists():
            _copy(CONDA / file, BUNDLE / "DLLs" / file.name)  # where they are found with no environment activated
    _remove(*(path for pattern in _UNUSED_OF_PYTHON for path in BUNDLE.glob(pattern)))
    return shipped


def _trim(packages: Path) -> None:
    chart_script = packages / "plotly" / "package_data" / "plotly.min.js"
    script = chart_script.read_bytes()
    _remove(*(packages / name for name in ("plotly", "_plotly_utils", "bin", "share", ".lock")))
    chart_script.parent.mkdir(parents=True)
    chart_script.write_bytes(script)
    _remove(*packages.glob("*.dist-info/direct_url.json"), *packages.glob("*.dist-info/uv_*.json"))  # of this machine
    for package in packages.iterdir():
        if package.name not in _OURS:  # ours read their .pyi files as they load
            _remove(*package.glob("**/tests"))
            _remove(*(file for file in package.rglob("*") if file.suffix in _FOR_DEVELOPERS))


def _add_command() -> None:
    """bin/fscreen.exe, made as pip makes a script, but with a path to Python that holds wherever it is installed."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", "from fscreen.cli import main\nif __name__ == '__main__':\n    main()\n")
    (BUNDLE / "bin").mkdir()
    starter = (files("distlib") / "t64.exe").read_bytes()
    (BUNDLE / "bin" / "fscreen.exe").write_bytes(starter + b"#!<launcher_dir>\\..\\python.exe -I\n" + script.getvalue())


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def _remove(*paths: Path) -> None:
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


if __name__ == "__main__":
    print(assemble())
