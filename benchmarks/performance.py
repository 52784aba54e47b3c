"""Measure speed and memory beside the peers, on simulated data."""

import argparse
import sys

from benchmarks import speed
from benchmarks.figures import run_checks

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the benchmarks to run; all by default")
    sys.exit(run_checks(speed, parser.parse_args().names))
