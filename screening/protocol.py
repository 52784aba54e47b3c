"""The three stages, and the words by which staff name them in files, columns and event marks."""

import re
from typing import Literal

from screening.support.folding import fold

Stage = Literal["supine", "pre", "post"]
Part = Literal["supine", "pre", "post", "paced"]  # a stage, or the optional paced breathing
STAGES: tuple[Stage, ...] = ("supine", "pre", "post")
PARTS: tuple[Part, ...] = (*STAGES, "paced")
STAGE_SECONDS = 600

_PLAIN: dict[Stage, str] = {
    "supine": "supine lying лежа lezha leja",
    "pre": "pre pretest before до перед pered",
    "post": "post posttest after после posle",
}
# These have other uses, as in "baseline drift", and yield to a plain word: «фон после» is the stage after the test.
_LOOSE: dict[Stage, str] = {
    "supine": "фон фона фоновая фоновый фоновое покой покое покоя исходная исходный исходное исходно"
    " rest resting baseline background fon pokoi pokoy pokoj",
    "pre": "do",
}
STAGE_WORDS: dict[str, Stage] = {word: stage for stage, words in _PLAIN.items() for word in words.split()}
LOOSE_STAGE_WORDS: dict[str, Stage] = {word: stage for stage, words in _LOOSE.items() for word in words.split()}
_BESIDE_A_STAGE = re.compile(
    r"rr|nn|ibi|ms|s|ecg|intervals?|stage|phase|state|record\w*|file|range|start\w*|begin\w*|end\w*|stop\w*|at|of|the"
    r"|мс|с|экг|интервалы?|этапа?|стади[яи]|состояни[еия]|запис[ьи]|проба|файл|отрезок|начало|старт|конец|окончание|стоп|в"
)


def stage_named(text: str) -> Stage | None:
    """The stage that a whole word of a heading or a mark names, unless it names none or several."""
    words = [word for word in re.findall(r"[^\W\d_]+", fold(text)) if not _BESIDE_A_STAGE.fullmatch(word)]
    plain: set[Stage | None] = {STAGE_WORDS[word] for word in words if word in STAGE_WORDS}
    named = plain or {LOOSE_STAGE_WORDS.get(word) for word in words}
    return named.pop() if len(named) == 1 else None
