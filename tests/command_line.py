"""Running the command line, in this process or in a new one."""

import json
import sys

from typer.testing import CliRunner

from fscreen.cli.app import app

FSCREEN = [sys.executable, "-m", "fscreen"]


def run(*arguments, typed=None):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], input=typed, catch_exceptions=False)


def run_json(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def stage_flags(files):
    return [str(word) for stage, path in files.items() for word in (f"--{stage}", path)]
