"""Dates, durations and shares as the PDFs write them."""

from datetime import date

from reports.wording import Language, number, text


def day(when: date, lang: Language) -> str:
    return text("report.date", lang, day=when.day, month=when.month, year=when.year)


def period(first: date, last: date, lang: Language) -> str:
    return " – ".join(day(when, lang) for when in sorted({first, last}))


def duration(seconds: float, lang: Language) -> str:
    """In the two largest units that it fills: "45 s", "9 min 58 s", "23 h 5 min"."""
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        hours, minutes = divmod(round(seconds / 60), 60)
        parts = {"hours": hours, "minutes": minutes}
    else:
        parts = {"minutes": minutes, "seconds": rest}
    written = [text(f"report.{unit}", lang, count=count) for unit, count in parts.items() if count]
    return "\xa0".join(written) or text("report.seconds", lang, count=round(seconds, 1))


def percent(share: float, lang: Language, *, decimals: int = 0) -> str:
    """A share that is not nothing never reads as 0 %."""
    least = 10.0**-decimals
    written = f"<{number(least, lang)}" if 0 < 100 * share < least else number(100 * share, lang, f".{decimals}f")
    return f"{written}\xa0%"
