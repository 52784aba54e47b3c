"""What a file's name says: whose recording it is, of which stage, and of which day."""

import glob
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from norms.messages import UserError
from screening.formats import companion_files
from screening.protocol import LOOSE_STAGE_WORDS, STAGE_WORDS, Stage
from screening.support.folding import fold
from screening.support.typed_values import parse_date

_WORD = re.compile(r"[^\W\d_]+")
_TEST_WORD = re.compile(r"[\W_]*(теста|тестом|test)(?![^\W\d_])", re.IGNORECASE)  # "до теста", "pre-test"
_DATE = re.compile(r"(?<![\d.])(20\d\d[-.]\d\d[-.]\d\d|\d\d?\.\d\d\.(20)?\d\d)(?!\.?\d)")
# As Windows, macOS and browsers name a second file: "x - копия (2)", "x copy 2", "Копия x", "x (2)".
_COPY_WORD = re.compile(
    r"^(копия( \(\d+\))?|copy( \(\d+\))? of) |([ _]+([-–—] *)?\(?(копия|copy)( \d{1,2})?\)?( ?\(\d+\))?)+$",
    re.IGNORECASE,
)
_COPY_NUMBER = re.compile(r"( ?\([1-9]\d?\))+$")
_SEPARATORS = " _-.,()[]"
_PACKED = (".gz", ".zip")
_NEVER_RECORDINGS = (".pdf", ".png", ".jpg", ".doc", ".docx", ".ini", ".db", ".md", ".part")
_HEADERS = (".hea", ".vhdr")  # these stand for a recording in several files
_PARTS_OF = {".rrn": ".rrg", ".dat": ".hea", ".atr": ".hea", ".eeg": ".vhdr", ".vmrk": ".vhdr"}


@dataclass(frozen=True)
class Named:
    path: Path
    person: str  # what is left of the name; may be empty
    stage: Stage | None
    day: date | None


def parse_name(path: Path) -> Named:
    """A copy's mark is no part of an id. But in «до (2)» with no «до» beside it, the number is the id."""
    stem = _without_copy_word(bare_name(path))
    if numbered := _COPY_NUMBER.search(stem):
        original = stem[: numbered.start()]
        named = _parse_stem(path, original)
        if named.stage and (named.person or any(path.parent.glob(f"{glob.escape(original)}.*"))):
            return named
    return _parse_stem(path, stem)


def original_name(folder: Path) -> str:
    """That of the original, if this is a copy."""
    original = _COPY_NUMBER.sub("", name := _without_copy_word(folder.name))
    return original if original and (folder.parent / original).is_dir() else name


def _without_copy_word(name: str) -> str:
    return _COPY_WORD.sub("", name) or name


def _parse_stem(path: Path, stem: str) -> Named:
    day = None
    if (dated := _DATE.search(stem)) and (day := day_named(dated[0])):
        stem = _without(stem, dated.start(), dated.end())
    words = list(_WORD.finditer(stem))
    plain, loose = ([word for word in words if fold(word[0]) in known] for known in (STAGE_WORDS, LOOSE_STAGE_WORDS))
    telling, stages = plain or loose, STAGE_WORDS if plain else LOOSE_STAGE_WORDS
    if len(telling) == 2 and telling[0].start() == 0:  # a surname such as Post
        telling = telling[1:]
    if len(telling) != 1:
        return Named(path, stem, None, day)
    word = telling[0]
    start, end = word.start(), (_TEST_WORD.match(stem, word.end()) or word).end()
    for other in loose:  # "17 фон после" is 17's
        if other.end() <= start and not stem[other.end() : start].strip(_SEPARATORS):
            start = other.start()
        elif other.start() >= end and not stem[end : other.start()].strip(_SEPARATORS):
            end = other.end()
    return Named(path, _without(stem, start, end), stages[fold(word[0])], day)


def bare_name(path: Path) -> str:
    """Without its ending, and without both of `17_pre.txt.gz`."""
    inner = Path(path.stem)
    packed_with_ending = path.suffix.lower() in _PACKED and re.fullmatch(r"\.[a-zA-Z]{2,5}", inner.suffix)
    is_stage = fold(inner.suffix[1:]) in STAGE_WORDS | LOOSE_STAGE_WORDS  # 17.pre.gz
    return unicodedata.normalize("NFC", inner.stem if packed_with_ending and not is_stage else path.stem)


def day_named(name: str) -> date | None:
    with suppress(UserError):
        return parse_date(name) if _DATE.fullmatch(name) else None
    return None


def recordings_among(paths: Iterable[Path]) -> list[Path]:
    """Of one folder's files, those that may be recordings; of a recording in several files, only the one to read."""
    shown = [path for path in paths if not path.name.startswith((".", "~$"))]
    return [path for path in without_companions(shown) if path.suffix.lower() not in _NEVER_RECORDINGS]


def without_companions(paths: list[Path]) -> list[Path]:
    names, companions = {path.name.lower() for path in paths}, set()
    for path in paths:
        ending = path.suffix.lower()
        if ending in _PARTS_OF and path.stem.lower() + _PARTS_OF[ending] in names:
            companions.add(path)
        elif ending in _HEADERS:
            with suppress(UserError):  # reading the recording will say what is wrong with it
                companions.update(companion_files(path))
    return [path for path in paths if path not in companions]


def _without(stem: str, start: int, end: int) -> str:
    return "_".join(filter(None, (stem[:start].strip(_SEPARATORS), stem[end:].strip(_SEPARATORS))))
