"""A fresh Windows account under Wine, with Wine's own gaps filled in there, and none of that in the product."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from installer.bundle import CONDA
from installer.tools import run

ACCOUNT = "Учётная запись"  # not a name from the tests: the archive logs the account, and they look for erased names
# A Russian Windows, as in the labs. Wine follows a shortcut only if the system's code page can spell its target.
_LOCALE, _CODE_PAGE = "ru_RU.UTF-8", "cp1251"
_PATIENCE_S = 1800
_POLL_S = 0.05
# No .NET, no menus on the host, no debugger to wait for; Python's call to WMI crashes Wine.
_LEFT_OUT = "mscoree,mshtml=;winemenubuilder.exe,winebrowser.exe,winedbg.exe,wbemprox=d"


@dataclass(frozen=True)
class Wine:
    prefix: Path

    @property
    def profile(self) -> Path:
        return self.prefix / "drive_c" / "users" / ACCOUNT

    @property
    def environment(self) -> dict[str, str]:
        """Little of the host's, so that no setting of its Python or its fscreen reaches the account."""
        inherited = {name: os.environ[name] for name in ("PATH", "DISPLAY") if name in os.environ}
        own = {"WINEPREFIX": str(self.prefix), "HOME": str(self.prefix), "USER": ACCOUNT}
        russian = {"LOCPATH": str(self.prefix), "LC_ALL": _LOCALE}
        return inherited | own | russian | {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": _LEFT_OUT}

    def run(
        self, *command: object, folder: Path | None = None, shown: bool = False, **variables: str
    ) -> tuple[int, str]:
        """The exit status and the output. What the command has started may keep the pipe open, so no end is awaited."""
        output, deadline = b"", time.monotonic() + _PATIENCE_S
        with subprocess.Popen(
            ["wine", *map(str, command)],
            cwd=folder or self.prefix,
            env=self.environment | variables,
            stdin=subprocess.PIPE,  # Windows' Python accepts a pipe from Wine, but no file
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            assert process.stdin and process.stdout
            process.stdin.close()
            os.set_blocking(process.stdout.fileno(), False)
            try:
                while time.monotonic() < deadline:
                    status, written = process.poll(), process.stdout.read() or b""  # in this order, nothing is lost
                    output += written
                    if shown:
                        print(written.decode(_CODE_PAGE, "replace"), end="", flush=True)
                    if status is not None:
                        return status, output.decode(_CODE_PAGE, "replace")
                    time.sleep(_POLL_S)
            finally:
                process.kill()
        raise SystemExit(f"{command} did not end\n{output.decode(_CODE_PAGE, 'replace')}")

    def must(self, *command: object, folder: Path | None = None) -> str:
        status, output = self.run(*command, folder=folder)
        if status:
            raise SystemExit(f"{command}: exit status {status}\n{output}")
        return output

    def set(self, key: str, name: str, value: str) -> None:
        self.must("reg", "add", key, *(("/v", name) if name else ("/ve",)), "/d", value, "/f")

    def named(self, path: Path) -> str:
        """As Windows calls it."""
        drive_c = self.prefix / "drive_c"
        drive, rest = ("C:/", path.relative_to(drive_c)) if path.is_relative_to(drive_c) else ("Z:", path)
        return f"{drive}{rest}".replace("/", "\\")


@contextmanager
def fresh_wine() -> Iterator[Wine]:
    with tempfile.TemporaryDirectory(prefix="wine-") as folder:
        wine = Wine(Path(folder))
        silent: dict[str, Any] = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.DEVNULL,
            "stderr": subprocess.DEVNULL,
        }
        run("localedef", "--inputfile", "ru_RU", "--charmap", "UTF-8", wine.prefix / _LOCALE)
        try:
            wine.must("wineboot", "--init")
            _fill_gaps(wine)
            subprocess.run(["wineserver", "--wait"], env=wine.environment, timeout=_PATIENCE_S, **silent)
            subprocess.run(["wineserver", "--persistent"], env=wine.environment, timeout=_PATIENCE_S, **silent)
            wine.must("wineboot")
            yield wine
        finally:
            for order in ("--kill", "--wait"):  # this prefix's processes alone
                subprocess.run(["wineserver", order], env=wine.environment, timeout=_PATIENCE_S, **silent)


def _fill_gaps(wine: Wine) -> None:
    wine.must("winecfg", "-v", "win10")
    if "DISPLAY" not in os.environ:
        wine.set(r"HKCU\Software\Wine\Drivers", "Graphics", "null")  # windows exist, on no screen
    for link in filter(Path.is_symlink, wine.profile.iterdir()):  # Desktop and the like lead to the host's
        link.unlink()
        link.mkdir()
    system = wine.prefix / "drive_c" / "windows" / "system32"
    (system / "ucrtbase.dll").unlink()
    shutil.copy(CONDA / "ucrtbase.dll", system)  # numpy needs Microsoft's own, which every Windows 10 has
    for program in ("python.exe", "pythonw.exe"):
        wine.set(rf"HKCU\Software\Wine\AppDefaults\{program}\DllOverrides", "ucrtbase", "native")
    if not (random_numbers := system / "bcryptprimitives.dll").exists():  # Rust's libraries ask for it
        exports, nothing = wine.prefix / "exports.def", wine.prefix / "nothing.o"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        run("x86_64-w64-mingw32-as", "-o", nothing, os.devnull)
        run("x86_64-w64-mingw32-ld", "--shared", "-e", "0", "-o", random_numbers, nothing, exports)
