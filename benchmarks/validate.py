"""Measure accuracy on a folder of public recordings; docs/validation.md describes its layout."""

import argparse
import sys
from pathlib import Path

from benchmarks import validation
from benchmarks.figures import run_checks

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("names", nargs="*", help="the checks to run; all by default")
    given = parser.parse_args()
    if not given.data.is_dir():
        parser.error(f"{given.data} is not a folder")
    sys.exit(run_checks(validation, given.names, given.data))
