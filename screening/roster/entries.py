from dataclasses import dataclass, field

from norms.messages import Message
from screening.visit import Visit


@dataclass(frozen=True)
class Failure:
    label: str  # a person's id, a row or a file
    message: Message


@dataclass(frozen=True)
class Roster:
    visits: list[Visit] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    skipped: list[Failure] = field(default_factory=list)  # files that no visit uses
    notes: list[Failure] = field(default_factory=list)  # what was taken on a likelihood, for staff to check
    unknown_headings: list[str] = field(default_factory=list)  # for staff to match with fields
