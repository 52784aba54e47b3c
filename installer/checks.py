"""What would fail on Windows itself, yet pass under Wine."""

from collections import Counter
from pathlib import Path

import pefile

# Wine brings stand-ins for much more, such as Visual C++'s libraries, which a fresh Windows lacks.
_PART_OF_WINDOWS = {
    *("advapi32", "bcrypt", "bcryptprimitives", "cabinet", "comctl32", "crypt32", "gdi32", "iphlpapi", "kernel32"),
    *("msi", "msvcrt", "mswsock", "ntdll", "ole32", "oleaut32", "propsys", "psapi", "rpcrt4", "shell32", "shlwapi"),
    *("user32", "userenv", "version", "winmm", "ws2_32"),
}
# Of Windows' 259 characters, C:\Users\NAME\AppData\Local\Programs\fscreen\runtime.new\ takes 53 and the name.
_LONGEST_PATH = 160


def libraries_are_present(bundle: Path) -> None:
    """Each is part of Windows, lies beside python.exe, or comes with the package that needs it."""
    programs = [file for file in bundle.rglob("*") if file.suffix.lower() in (".dll", ".pyd", ".exe")]
    missing = []
    for program in programs:
        within_reach = {
            other.name.lower() for other in programs if _owner(other, bundle) in ("", _owner(program, bundle))
        }
        missing += [
            f"{program.relative_to(bundle)} needs {name}"
            for name in _imported(program)
            if not (name in within_reach or Path(name).stem in _PART_OF_WINDOWS or name.startswith("api-ms-win-"))
        ]
    if missing:
        raise SystemExit("\n".join(missing))


def names_suit_windows(bundle: Path) -> None:
    names = Counter(str(path.relative_to(bundle)).lower() for path in bundle.rglob("*"))
    if unfit := [name for name, count in names.items() if count > 1 or len(name) > _LONGEST_PATH]:
        raise SystemExit(f"Too long for Windows, or the same but for case: {unfit}")


def _owner(program: Path, bundle: Path) -> str:
    match program.relative_to(bundle).parts:
        case ("Lib", "site-packages", package, *_):
            return package.removesuffix(".libs")
        case (folder, _, *_):
            return folder
    return ""


def _imported(program: Path) -> list[str]:
    with pefile.PE(program, fast_load=True) as parsed:
        parsed.parse_data_directories(
            [pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]], import_dllnames_only=True
        )
        return [entry.dll.decode().lower() for entry in getattr(parsed, "DIRECTORY_ENTRY_IMPORT", ())]
