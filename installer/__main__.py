"""Build the Windows setup file into dist/: python -m installer"""

import argparse
from pathlib import Path

from PIL import Image

from installer.bundle import assemble
from installer.tools import BUILD, CHECKOUT, HERE, PYTHON, SETUP, run
from screening.version import VERSION

LARGEST = 100_000_000
ICON = CHECKOUT / "fscreen" / "launcher" / "fscreen.ico"


def pack(bundle: Path, *, quick: bool) -> None:
    SETUP.parent.mkdir(exist_ok=True)
    unpacked = sum(file.stat().st_size for file in bundle.rglob("*") if file.is_file())
    values = {
        "VERSION": VERSION,
        "BUNDLE": bundle,
        "KILOBYTES": unpacked // 1024,
        "ICON": ICON,
        "SIDE_PICTURE": _side_picture(),
        "PYTHON_DLL": f"python{PYTHON.replace('.', '')}.dll",
        "SETUP": SETUP,
    } | ({"QUICK": 1} if quick else {})
    defined = (f"-D{name}={value}" for name, value in values.items())
    run("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *defined, HERE / "setup.nsi")
    print(f"{SETUP}: {SETUP.stat().st_size / 1e6:.1f} MB, {unpacked / 1e6:.0f} MB installed")
    if SETUP.stat().st_size > LARGEST and not quick:
        raise SystemExit(f"The setup file is over {LARGEST // 10**6} MB")


def _side_picture() -> Path:
    """For the first and last page of setup: the icon's trace on its own colour."""
    icon = Image.open(ICON).convert("RGBA").resize((128, 128), Image.Resampling.LANCZOS)
    picture = Image.new("RGBA", (164, 314), icon.getpixel((64, 4)))
    picture.alpha_composite(icon, (18, 70))
    picture.convert("RGB").save(BUILD / "side.bmp")
    return BUILD / "side.bmp"


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--quick", action="store_true", help="compress lightly: minutes sooner, and nearly twice as large")
quick = parser.parse_args().quick
pack(assemble(), quick=quick)
