"""A screening in plain sentences, alike on paper, in the terminal and on the pages.

Each statement carries the numbers that it rests on. A change is named only where the screening's `changes` name it.
Stages without a class are never compared.
"""

from dataclasses import dataclass

from reports.finding.changes import reaction, recovery
from reports.finding.comparisons import against_last_time, among_candidates, among_peers
from reports.finding.phrases import percentile_text, sentences, value_and_cut
from reports.finding.stage import description, doubt_sentence, scales_key, share_sentence
from reports.wording import Language, text
from screening.assess.context.changes import changes_of
from screening.protocol import STAGES
from screening.results import Screening

__all__ = ["Finding", "doubt_sentence", "findings", "percentile_text", "scales_key", "share_sentence", "value_and_cut"]


@dataclass(frozen=True)
class Finding:
    title: str
    statement: str
    context: str = ""  # how other people compare

    @property
    def text(self) -> str:
        return sentences(self.statement, self.context)


def findings(screening: Screening, lang: Language) -> list[Finding]:
    """The state at rest, the reaction and the recovery; and, where they are known, age and the last screening."""
    rest, waiting, after = (result if result.state else None for result in (screening.stages[s] for s in STAGES))
    changes = screening.changes or changes_of(screening.stages)
    said = {
        "supine": (description(rest, lang) if rest else text("report.no_rest", lang), ""),
        "age": (among_peers(rest, rest.for_age, lang) if rest and rest.for_age else "", ""),
        "pre": (reaction(rest, waiting, changes.reaction, lang), among_candidates(screening, "reaction", lang)),
        "post": (
            recovery(rest, waiting, after, changes.recovery, changes.from_rest, lang),
            among_candidates(screening, "recovery", lang),
        ),
        "repeat": (against_last_time(screening, lang), ""),
    }
    return [Finding(text(f"report.finding_{topic}", lang), *parts) for topic, parts in said.items() if parts[0]]
