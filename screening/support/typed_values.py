"""Dates, times, ages and sex as people type them, in English or Russian. What has two readings is refused."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from norms.messages import Message, UsageError, say
from norms.sets import Sex
from screening.support.folding import fold

OLDEST = 120
_SHORTEST_STAGE_S = 60  # a stage lasts ten minutes, and minutes that are typed as seconds come to less than this

_MONTHS = (
    ("jan", "янв"), ("feb", "фев"), ("mar", "мар"), ("apr", "апр"), ("may", "мая", "май"), ("jun", "июн"),
    ("jul", "июл"), ("aug", "авг"), ("sep", "сен"), ("oct", "окт"), ("nov", "ноя"), ("dec", "дек"),
)  # fmt: skip
_SEXES: dict[Sex, tuple[str, ...]] = {
    "m": ("m", "male", "man", "м", "муж", "мужской", "мужчина"),
    "f": ("f", "w", "female", "woman", "ж", "жен", "женский", "женщина"),
}
_ANSWERS = {
    True: ("yes", "y", "true", "1", "+", "да", "д", "есть", "имеется", "установлен", "истина"),
    False: ("no", "n", "none", "false", "0", "нет", "н", "отсутствует", "ложь"),
}
_TIME_OF_DAY = re.compile(r"[t, ]+\d{1,2}:\d\d[\d:.]*\s*(z|[ap]m|[+-]\d\d:?\d\d)?$")
_YEAR_WORD = re.compile(r"\s*(г\.?\s*р?\.?|года?)$")
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)
_EARLIEST_YEAR = 1900
_SLASHED = re.compile(r"\s*(\d\d?)[-/](\d\d?)[-/]")
_CLOCK = r"\d+(?::[0-5]\d){0,2}(?:[.,]\d+)?"


def parse_date(typed: str | None, *, day_first: bool | None = None) -> date | None:
    """2024-03-05, 5.3.2024, 05.03.24, 5 марта 2024 г., March 5, 2024, or a spreadsheet's day number.

    With dots the day comes first. With slashes or dashes it may not, so 05/03/2024 needs `day_first`.
    A date is never in the future, which also settles the century of a two-digit year.
    """
    if not (typed and typed.strip()):
        return None
    written = _YEAR_WORD.sub("", _TIME_OF_DAY.sub("", fold(typed).strip()))
    readings = {found for fields in _possible_dates(written) if (found := _valid_date(*fields))}
    if len(readings) > 1 and day_first is not None and (slashed := _SLASHED.match(written)):
        readings = {found for found in readings if (found.day if day_first else found.month) == int(slashed[1])}
    if len(readings) > 1:
        raise UsageError("typed.two_dates", typed=typed, readings=sorted(map(str, readings)))
    if not readings:
        raise UsageError("typed.bad_date", typed=typed)
    found = readings.pop()
    if found > date.today():
        raise UsageError("typed.future_date", typed=typed)
    return found


def day_comes_first(dates: Iterable[str]) -> bool | None:
    """What the dates with a number over 12 say of the order in one table; None if nothing, or if they disagree."""
    pairs = [(int(found[1]), int(found[2])) for typed in dates if (found := _SLASHED.match(typed))]
    orders = {first > second for first, second in pairs if max(first, second) > len(_MONTHS)}
    return orders.pop() if len(orders) == 1 else None


def parse_sex(typed: str | None) -> Sex | None:
    if not (word := fold(typed or "").strip(" .")):
        return None
    for sex, words in _SEXES.items():
        if word in words:
            return sex
    raise UsageError("typed.bad_sex", typed=typed)


def parse_yes_no(typed: str | None) -> bool | None:
    if not (word := re.sub(r"[.,]0*$", "", fold(typed or "").strip())):
        return None
    for answer, words in _ANSWERS.items():
        if word in words:
            return answer
    raise UsageError("typed.bad_answer", typed=typed)


def parse_age(typed: str | None) -> int | None:
    if not (typed and typed.strip()):
        return None
    found = re.fullmatch(r"(\d{1,3})([.,]\d+)?\s*(лет|года?|г\.?|years?|y\.?)?", fold(typed).strip())
    if not found or int(found[1]) > OLDEST:
        raise UsageError("typed.bad_age", typed=typed, oldest=OLDEST)
    return int(found[1])


def parse_range(typed: str) -> tuple[float, float | None]:
    """600-1200 in seconds, or 10:00-20:00; an open end runs to the end of the recording."""
    if found := re.fullmatch(rf"\s*({_CLOCK})\s*(?:[-–—]|\.\.)\s*({_CLOCK})?\s*", typed[:100]):
        start, end = _seconds(found[1]), _seconds(found[2]) if found[2] else None
        if end is None or start < end:
            return start, end
    raise UsageError("typed.bad_range", typed=typed)


def short_range(from_s: float | None, to_s: float | None) -> Message | None:
    """A warning for a range that was probably meant in minutes, as 0-5 is."""
    if to_s is None or (length := to_s - (from_s or 0)) >= _SHORTEST_STAGE_S:
        return None
    return say("drafts.short_range", seconds=round(length, 1) if length % 1 else int(length))


def _seconds(clock: str) -> float:
    return float(
        sum(float(part) * 60**place for place, part in enumerate(reversed(clock.replace(",", ".").split(":"))))
    )


def _possible_dates(written: str) -> list[tuple[str, int | str, str]]:
    """Each way to take the text as year, month and day."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", written):
        day = _SPREADSHEET_DAY_ZERO + timedelta(days=int(written[:5]))
        return [(str(day.year), day.month, str(day.day))]
    if re.fullmatch(r"\d{8}", written):
        return [(written[:4], written[4:6], written[6:]), (written[4:], written[2:4], written[:2])]
    numbers = re.findall(r"\d+", written)
    words = [word for word in re.findall(r"[^\W\d_]+", written) if word not in ("st", "nd", "rd", "th", "of", "го")]
    if any(len(number) > 4 for number in numbers):
        return []
    if len(numbers) == 2 and len(words) == 1:
        day_text, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return [(year, month, day_text) for month, starts in enumerate(_MONTHS, 1) if words[0].startswith(starts)]
    if len(numbers) != 3 or words:
        return []
    first, second, third = numbers
    if len(first) == 4:
        return [(first, second, third)]
    return [(third, second, first)] + ([(third, first, second)] if re.search("[-/]", written) else [])


def _valid_date(year: str, month: int | str, day: str) -> date | None:
    try:
        found = date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
        if len(year) == 2 and found.year > date.today().year:
            found = found.replace(year=found.year - 100)
    except ValueError:
        return None
    return found if found.year >= _EARLIEST_YEAR else None
