"""What the name of a column or a channel says that it holds, in English and Russian."""

import re
from typing import Literal

from screening.support.folding import fold

Role = Literal["other", "flag", "interval", "rate", "time", "index", "person", "ecg", "ppg", "resp"]

_UNITS = {
    "s": "s|sec|secs|seconds?|с|c|сек|секунд[ыа]?",
    "ms": "ms|msec|millis|milliseconds?|мс|mc|мсек|миллисекунд[ыа]?",
    "us": "us|μs|мкс",
    "ns": "ns|нс",
    "min": "min|minutes?|мин",
    "signal": "[munμ]?v|(?:micro|milli)?volts?|мк?в|bpm|уд|mmhg|hz|гц|au|hh|mm|ss",
}
# The first role that matches wins: "RR from ECG" is an interval, "Resp rate" is not a breathing curve.
_ROLES: dict[Role, str] = {
    "other": r"sdnn|rmssd|p?nn ?50|hrv|qtc?|pq|pr|qrs (?:dur\w*|width)|ptt|eda|gsr|sc[lr]?|кгр|emg|эмг|ээг|eog"
    r"|acc|accel\w*|temp\w*|темп\w*|spo|sao|[asdn]?bp|sys\w*|dia\w*|pressure|[сд]?ад|давлени\w+|trigger|markers?"
    r"|status|estimate|annotations|age|возраст|(?:resp\w*|breath\w*|rsp) (?:rate|freq\w*)|чдд?|частота дыхания|diff"
    r"|(?<!blood )volume|eeg(?! e[ck]g)",  # EEG machines label their ECG lead "EEG EKG"
    "flag": r"flag\w*|флаг|blocker|art[ie]facts?|артефакт\w*|ectopic|valid|invalid",
    "interval": r"r ?ri?s?|rr ?intervals?|n ?ni?|ibis?|p ?pi?|inter ?beat|intervals?|heart period|tachogram"
    r"|ки|р ?р|кардиоинтервал\w*|интервал\w*|кардиоцикл\w*|ритмограмм\w+",
    "rate": r"hr|heart ?rate|pulse ?rate|bpm|чсс|чп|уд мин|частота (?:пульса|сердечных)",
    "time": r"t|times?|time ?stamps?|datetime|elapsed|since start|onset|(?:r ?)?peaks?|время|времени|момент",
    "index": r"n|no|nr|num|number|index|idx|beat|samples?|n ?seq|counter|номер|п п|отсчет\w*",
    "person": r"subject|participant|person|patient|name|id|фио|фамилия|испытуемый|обследуемый|пациент",
    "ppg": r"ppg\w*|pleth\w*|bvp|photopleth\w*|pulse|фпг|фотоплетизм\w+|плетизм\w+|пульс\w*",
    "resp": r"resp|respir\w*|rsp|breath\w*|pzt|rip|thor|thorax|thoracic|abdo?|abdom\w+|(?:air)?flow"
    r"|дых\w*|пневмо\w+|пг",
    "ecg": r"e[ck]g\w*|electrocardio\w+|экг|(?:электро)?кардиограмм\w+|lead|отведение|отв",
}
_PATTERNS = {role: re.compile(rf"\b(?:{pattern})\b") for role, pattern in _ROLES.items()}
_LEAD = re.compile(r"(?:ml|d)?i{1,3}|av[rlf]|(?:m?v|mcl|cm|cc|cs)")


def words(name: str) -> list[str]:
    """The runs of letters, with camelCase taken apart."""
    return re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200])))


def role_of(name: str) -> Role | None:
    parts = words(name)
    text = " ".join(parts)
    if name.strip() == "#" or name.lstrip().startswith("№") or parts[:1] == ["номер"]:
        return "index"
    if re.search(r"\b(?:(?:rr|r|beat) ?time(?:stamp)?s?)\b", text) and "interval" not in text:
        return "time"
    for role, pattern in _PATTERNS.items():
        if pattern.search(text):
            # "ECG samples" and "Patient ECG" are signals.
            if role in ("index", "person") and any(_PATTERNS[kind].search(text) for kind in ("ecg", "ppg", "resp")):
                continue
            return "interval" if role == "ppg" and unit_of(name) == "ms" else role
    if parts and _LEAD.fullmatch(parts[0]) and all(map(_unit, parts[1:])) and name.strip().lower() != "mv":
        return "ecg"
    return "time" if parts and _unit(parts[0]) == "s" and len(parts[0]) > 2 and len(parts) == 1 else None


def unit_of(name: str) -> str | None:
    """The unit that a name ends with: s, ms, us, ns, min, or a signal's unit as written."""
    parts = words(name)
    unit = _unit(parts[-1]) if parts else None
    if unit == "signal":
        return name.split()[-1].rpartition("_")[2].strip("()[],") if len(parts) > 1 else None
    return unit


def is_unit(cell: str) -> bool:
    return bool(words(cell)) and all(map(_unit, words(cell))) and not re.search(r"\d", cell)


def is_optical(name: str) -> bool:
    return bool(re.search(r"\b(?:p ?pi?|ppg|bvp|pleth|фпг)\b", " ".join(words(name))))


def matching(names: list[str], wanted: str) -> list[int]:
    """The places of the names that the user means: the same name, else its number from 1, else a part of a name."""
    folded, key = [fold(name).strip() for name in names], fold(wanted).strip()
    if same := [place for place, name in enumerate(folded) if name == key]:
        return same
    if key.isdecimal() and len(key) < 6:
        return [int(key) - 1] if 1 <= int(key) <= len(names) else []
    whole_word = re.compile(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])")
    return [place for place, name in enumerate(folded) if whole_word.search(name)] or [
        place for place, name in enumerate(folded) if len(key) > 2 and key in name
    ]


def _unit(word: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), None)
