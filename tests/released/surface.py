"""All that programs and stored results may rely on, a line each. Run this module to add new lines to the list."""

import dataclasses
import inspect
import string
import tempfile
from pathlib import Path

import typer.main
from pydantic import BaseModel

import fscreen
import norms
import reports
import screening
from fscreen.cli.app import app
from fscreen.web.app import create_app
from reports.wording import entries
from screening.archive.filing import Filed
from screening.archive.people import PersonRecord
from screening.archive.screenings import ResultRecord
from screening.simulation.breathing import simulate_breathing
from tests.simulated import STAGE_FACTORS, recording_of, simulated_screening

PROMISED = Path(__file__).with_name("surface.txt")
STORED_TOPICS = ("archive", "assess", "cleaning", "coupling", "detection", "files", "formats", "terms")


def surface():
    return {*python_names(), *flags(typer.main.get_command(app), "fscreen"), *json_keys(), *routes(), *messages()}


def python_names():
    for name in fscreen.__all__:
        yield from described(f"python {name}", getattr(fscreen, name))
    for package in (norms, screening, reports):
        yield from (f"python {package.__name__}.{name}" for name in package.__all__)
    for returned in (Filed, PersonRecord, ResultRecord):
        yield from (f"python {returned.__name__}.{field.name}" for field in dataclasses.fields(returned))


def described(name, thing):
    yield name
    if inspect.isfunction(thing):
        for place, given in enumerate(inspect.signature(thing).parameters.values()):
            position = f"{place}: " if given.kind is given.POSITIONAL_OR_KEYWORD else ""
            yield f"{name}({position}{given.name}{'' if given.default is given.empty else '='})"
    elif issubclass(thing, BaseModel):
        yield from (f"{name}.{field}" for field in thing.model_fields)
    else:
        for member, method in vars(thing).items():
            if inspect.isfunction(method) and (member == "__init__" or not member.startswith("_")):
                yield from described(f"{name}.{member}", method)


def flags(command, path):
    yield f"command {path}"
    for parameter in command.params:
        yield from (f"command {path} {flag}" for flag in parameter.opts if flag.startswith("-"))
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{path} {name}")


def json_keys():
    borderline = recording_of(fscreen.simulate_rr(**STAGE_FACTORS["supine"] | {"b1": 0.7}))
    breathing = dataclasses.replace(borderline, respiration=simulate_breathing(seconds=600))
    printed = fscreen.to_json(simulated_screening({"supine": breathing, "pre": breathing}))
    yield from keys("json analyze", printed["stages"]["supine"])
    yield from keys("json screen", printed | {"stages": dict.fromkeys(printed["stages"])})
    yield from keys("json norms", fscreen.load_norms().model_dump(exclude={"windows": {128, 64, 32, 16}}))


def keys(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path} {key}"
            yield from keys(f"{path} {key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from keys(path, inner)


def routes():
    with tempfile.TemporaryDirectory() as folder:
        paths = create_app(fscreen.Lab(folder), "en").openapi()["paths"]
    return [f"route {method.upper()} {path}" for path, methods in paths.items() for method in methods]


def messages():
    """A stored result holds a message's key and values, so its entry must stay, and need no further values."""
    for topic in STORED_TOPICS:
        for name, entry in entries(topic).items():
            values = sorted({value for _, value, _, _ in string.Formatter().parse(entry["en"]) if value})
            yield " ".join([f"message {topic}.{name}", *values])


def promised():
    return set(PROMISED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    PROMISED.write_text("\n".join([*sorted(promised() | surface()), ""]), encoding="utf-8")
