"""A lab has one kind of sensor as a rule, so the forms start from the one that was last used."""

from collections.abc import Mapping

from fscreen.lab import Lab
from screening.archive import settings


def usual_sensor(lab: Lab) -> str:
    """The value of the forms' field `optical`."""
    with lab.archive.reading() as db:
        return settings.remembered(db, "optical") or ""


def remember_sensor(lab: Lab, typed: Mapping[str, str]) -> None:
    if "optical" in typed and bool(typed["optical"]) != bool(usual_sensor(lab)):
        with lab.archive.writing() as db:
            settings.remember(db, "optical", "1" if typed["optical"] else "")
