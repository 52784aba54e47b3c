"""A lab has one kind of sensor as a rule, so the forms start from the one that was last used."""

from collections.abc import Mapping

from fscreen.lab import Lab
from fscreen.lab.last_choices import last_optical, remember_optical


def usual_sensor(lab: Lab) -> str:
    """The value of the forms' field `optical`."""
    return "1" if last_optical(lab.archive) else ""


def remember_sensor(lab: Lab, typed: Mapping[str, str]) -> None:
    if "optical" in typed:
        remember_optical(lab.archive, optical=bool(typed["optical"]))
