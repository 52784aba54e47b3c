"""The three stages, and the words by which staff name them in files, columns and event marks."""

import re
from typing import Literal

from screening.support.folding import fold

Stage = Literal["supine", "pre", "post"]
Part = Literal["supine", "pre", "post", "paced"]  # a stage, or the optional paced breathing
STAGES: tuple[Stage, ...] = ("supine", "pre", "post")
PARTS: tuple[Part, ...] = (*STAGES, "paced")
STAGE_SECONDS = 600

STAGE_WORDS: dict[str, Stage] = {
    "supine": "supine",
    "lying": "supine",
    "лежа": "supine",
    "pre": "pre",
    "pretest": "pre",
    "before": "pre",
    "до": "pre",
    "перед": "pre",
    "post": "post",
    "posttest": "post",
    "after": "post",
    "после": "post",
}


def stage_named(text: str) -> Stage | None:
    """The stage that a whole word of `text` names, unless it names none or several."""
    named = {STAGE_WORDS[word] for word in re.findall(r"[^\W\d_]+", fold(text)) if word in STAGE_WORDS}
    return named.pop() if len(named) == 1 else None
