"""The names of the lower layers that belong to the public API."""

from norms.messages import UserError
from norms.sets import NormSet
from reports.public_json import to_json
from reports.wording import render
from screening.assessment import Settings
from screening.beats.edits import Edit
from screening.inputs import StageInput
from screening.recording import Reading
from screening.results import Person, Screening, StageResult
from screening.simulator import simulate_rr
from screening.visit import Visit

__all__ = [
    "Edit",
    "NormSet",
    "Person",
    "Reading",
    "Screening",
    "Settings",
    "StageInput",
    "StageResult",
    "UserError",
    "Visit",
    "render",
    "simulate_rr",
    "to_json",
]
