"""What the forms of a norm build and of the study share."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from fscreen.web.forms import typed_group
from fscreen.web.phrases import without_folder
from screening.cohort.members import LeftOut
from screening.cohort.selection import Selection
from screening.support.typed_values import parse_date


def typed_selection(typed: Mapping[str, str]) -> Selection:
    return Selection(
        group=typed_group(typed),
        since=parse_date(typed.get("since")),
        until=parse_date(typed.get("until")),
        leave_out=tuple(filter(None, map(str.strip, re.split("[,;]", typed.get("leave_out", ""))))),
        simulated="simulated" in typed,
    )


def without_root(left_out: Sequence[LeftOut], root: Path) -> list[LeftOut]:
    """With the sent files called as on the user's own disk."""
    return [entry.model_copy(update={"reason": without_folder(entry.reason, root)}) for entry in left_out]
