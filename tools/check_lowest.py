"""Use the product with the oldest versions that pyproject.toml allows: python -m tools.check_lowest SCRATCH_DIR"""

import sys
from pathlib import Path

from tools.check_install import CHECKOUT, check_pages, isolate, run

_UV = (sys.executable, "-m", "uv", "--quiet", "--no-python-downloads")
_TESTS = (
    "tests/screening/formats",
    "tests/fscreen/lab/test_batch.py",
    "tests/fscreen/web/test_guard.py",
    "tests/fscreen/web/test_guide.py",
)

if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve() / "lowest"
    folder.mkdir()
    isolate(folder)
    python, program, oldest = folder / "venv/bin/python", folder / "venv/bin/fscreen", folder / "oldest.txt"
    run(*_UV, "venv", "venv", "--python", sys.executable, folder=folder)
    wanted = (CHECKOUT / "pyproject.toml", "--extra", "all", "--resolution", "lowest-direct", "--python", python)
    run(*_UV, "pip", "compile", *wanted, "--output-file", oldest, folder=folder)
    # The tools for testing stay new: their old versions are promised to nobody.
    testing = ("pytest", "hypothesis", "httpx", "playwright")
    run(*_UV, "pip", "install", "--python", python, "--requirements", oldest, CHECKOUT, *testing, folder=folder)
    run(python, "-c", "import bleak, pylsl", folder=folder)
    run(program, "demo", "--lang", "ru", "--out", "demo", folder=folder)
    check_pages(program, folder)
    # An old package may use what its own, newer, dependencies have since deprecated.
    options = ("-q", "-p", "no:cacheprovider", "-o", "filterwarnings=default", "--disable-warnings")
    run(python, "-m", "pytest", *options, *_TESTS, folder=CHECKOUT, quiet=False)
