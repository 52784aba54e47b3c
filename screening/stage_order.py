"""Whether the stages were recorded in the protocol's order, which the norms and the changes between stages assume."""

from collections.abc import Mapping
from datetime import datetime

from norms.messages import Message, say
from screening.protocol import PARTS, Part
from screening.results import Screening

OUT_OF_ORDER = "takes.out_of_order"
_OWN_FORMAT = "fscreen ("  # how a live recording's format begins; other devices' clocks may differ from one another


def order_warnings(starts: Mapping[Part, datetime]) -> list[Message]:
    due = [part for part in PARTS if part in starts]
    actual = sorted(due, key=starts.__getitem__)
    return [] if actual == due else [say("takes.out_of_order", stages=[say(f"terms.{part}") for part in actual])]


def recorded_starts(screening: Screening) -> dict[Part, datetime]:
    """Of the stages that fscreen recorded itself."""
    return {
        part: found.source.started_at.replace(tzinfo=None)
        for part, found in screening.parts.items()
        if found.source and found.source.started_at and found.source.format.startswith(_OWN_FORMAT)
    }
