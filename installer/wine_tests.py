"""Tests of what differs on Windows, in the bundle's Python under Wine: python -m installer.wine_tests [TEST...]"""

import sys

from installer import pins
from installer.bundle import BUNDLE
from installer.tools import BUILD, CHECKOUT, FOR_WINDOWS, uv
from installer.wine import fresh_wine

_OF_FILES_ARCHIVE_AND_WORKERS = (
    "tests/screening/support",
    "tests/screening/formats/test_signals.py",  # its readers must work without what the bundle leaves out
    "tests/screening/archive",
    "tests/fscreen/lab",
    "--ignore=tests/fscreen/lab/stateful",  # long, and about rules that no system changes
    "tests/fscreen/cli/test_outputs.py",
    "tests/fscreen/launcher",
)
_FOR_TESTING = ("pytest", "hypothesis", "httpx")

if __name__ == "__main__":
    extra = BUILD / "for-tests"
    uv("pip", "install", *FOR_WINDOWS, "--target", extra, "--constraints", pins.PACKAGES, *_FOR_TESTING)
    (extra / "sitecustomize.py").write_text("import _winapi\ndel _winapi.CopyFile2\n")  # Wine 8 lacks it; shutil copes
    with fresh_wine() as wine:
        status, _ = wine.run(
            *(BUNDLE / "python.exe", "-m", "pytest", "-q", "-p", "no:cacheprovider", "--durations=5"),
            *(sys.argv[1:] or _OF_FILES_ARCHIVE_AND_WORKERS),
            folder=CHECKOUT,
            shown=True,
            PYTHONPATH=wine.named(extra),
            OPENBLAS_NUM_THREADS="1",
        )
    sys.exit(status)
