"""Why a specialist should look at a screening before signing it. For the journal and the group report."""

from dataclasses import dataclass

from norms.messages import Message
from screening.protocol import Stage
from screening.results import Screening

# Conditions that hold for a whole lab or for ordinary stages, and whose effect is inside "firm" or "borderline".
# Any other warning counts, so that a new one cannot be overlooked.
_HARMLESS = frozenset(
    {
        "assess.coarse",
        "assess.hf_incomplete",
        "assess.none_stationary",
        "assess.optical",
        "assess.short_window",
        "assess.short_window_linked",
        "assess.simulated_norms",
        "assess.stationary_differs",
    }
)
# The built-in set is of young men, and nobody can put that right. With a lab's own sets it means a wrong choice of set.
_OTHER_GROUP = frozenset({"assess.other_age", "assess.other_sex"})


@dataclass(frozen=True)
class Concern:
    stages: tuple[Stage, ...]  # none where it concerns the person or the whole screening
    message: Message


def concerns(screening: Screening) -> list[Concern]:
    """Each stage without a class and each warning that bears on a class. What stages have in common is said once."""
    said = [
        (stage, message)
        for stage, result in screening.stages.items()
        for message in filter(None, [result.reason, *filter(bears_on_class, result.warnings)])
    ]
    usual = _OTHER_GROUP if screening.norms.provisional else frozenset()
    found = [Concern((), about) for about in screening.warnings if bears_on_class(about) and about.key not in usual]
    for _, message in said:
        concern = Concern(tuple(dict.fromkeys(stage for stage, other in said if other == message)), message)
        if concern not in found:
            found.append(concern)
    return found


def bears_on_class(warning: Message) -> bool:
    return warning.key not in _HARMLESS
