"""The names of the lower layers that belong to the public API."""

from fscreen.lab import JournalFilter
from norms import Message, NormSet, UserError
from reports import render, to_json
from reports.frames import beats_frame, screenings_frame, windows_frame
from screening import Edit, Person, Reading, Screening, Settings, StageInput, StageResult, Visit, simulate_rr

__all__ = [
    "Edit",
    "JournalFilter",
    "Message",
    "NormSet",
    "Person",
    "Reading",
    "Screening",
    "Settings",
    "StageInput",
    "StageResult",
    "UserError",
    "Visit",
    "beats_frame",
    "render",
    "screenings_frame",
    "simulate_rr",
    "to_json",
    "windows_frame",
]
