"""What the name of a column or a channel says that it holds, in English and Russian."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from screening.support.folding import fold

Role = Literal["other", "flag", "interval", "rate", "time", "index", "person", "ecg", "ppg", "resp"]

_UNITS = {
    "s": "s|sec|secs|seconds?|с|c|сек|секунд[ыа]?",
    "ms": "ms|msec|millis|milliseconds?|мс|mc|мсек|миллисекунд[ыа]?",
    "us": "us|μs|мкс",
    "ns": "ns|нс",
    "min": "min|minutes?|мин",
    "signal": "[munμ]?v|(?:micro|milli)?volts?|мк?в|bpm|уд|mmhg|hz|гц|au|hh|mm|ss"
    "|units?|counts|adc|(?:un)?cal|k?ohms?|kpa|deg|ед",
}
_BEAT = "(?:r ?r|nn|ibi|bbi|ки)"
_AVERAGE = r"(?:mean|avg|average|median|sd|std|средн\w+|ср|медиана|mittel\w*)"
# What is computed from many beats.
_INDEX = re.compile(
    rf"\b(?:sdnn|sdrr|sdsd|sdann|(?:ln ?)?r ?mssd|pnn|avnn|rrnn|m(?:rr|nn)|{_AVERAGE} ?{_BEAT}|{_BEAT} ?{_AVERAGE}"
    r"|u?v?lf|hf|tinn|dfa|sampen|(?:stress|pns|sns) index|амо|ин|индекс напряжения|мода|ско)\b"
)
_FLAG = re.compile(
    r"\b(?:flag\w*|флаг|blocker|art[ie]fa[ck]t\w*|артефакт\w*|ectopic|(?:in)?valid|outliers?|выброс\w*|bad|брак"
    r"|reject\w*|exclude\w*|исключ\w+|noisy|offline|error|ошибка|missed|extra|is (?:normal|good|ok))\b"
)
_CORRECTED = re.compile(
    r"(?<!not )(?<!non )\b(?:correct\w+|korrigiert\w*|corrig\w+|clean\w*|filter\w+|edited|interpolat\w+"
    r"|исправл\w+|с?корректир\w+|откорректир\w+|очищен\w+|(?:от)?фильтрован\w+)"
)
_NEUTRAL = re.compile(
    r"values?|val|data|durations?|length|period|x|y|v|var|col|column|unnamed|raw|series|segment|hrv|of|the|in"
    r"|значени[ея]|данные|длительность|столбец|ряд|сегмент|wert|dauer"
)
_OPTICAL = (
    r"ppg\w*|bvp|(?:photo)?pleth\w*|systolic peaks?|optical|oximet\w+"
    r"|фпг|(?:фото)?плетизм\w+|оптическ\w+|пульсоксиметр\w*"
)
_OPTICAL_DEVICES = r"verity sense|empatica|labfront|em ?wave|inner balance|finapres|portapres|finometer"
_ELECTRODE = r"(?:fp|af|f[ct]?|cp?|tp?|po?|o|i|a|m)(?:\d\d?|z)"
_EEG = re.compile(rf"{_ELECTRODE} ?- ?(?:{_ELECTRODE}|ref|avg?)")  # "P3-P4" is no PP interval
# The first role that matches wins: "RR from ECG" is an interval, "Resp rate" is not a breathing curve.
_ROLES: dict[Role, str] = {
    "other": r"sdnn|rmssd|p?nn ?50|hrv|qtc?|pq|pr|qrs (?:dur\w*|width)|ptt|eda|gsr|sc[lr]?|кгр|emg|эмг|ээг|eog"
    r"|acc|accel\w*|temp\w*|темп\w*|spo|sao|[asdn]?bp|sys\w*|dia\w*|pressure|[сд]?ад|давлени\w+|trigger|markers?"
    r"|status|estimate|annotations|age|возраст|(?:resp\w*|breath\w*|rsp) (?:rate|freq\w*)|чдд?|частота дыхания|diff"
    r"|(?<!blood )volume|eeg(?! e[ck]g)"  # "EEG EKG" is an ECG lead
    r"|quality|confidence|качество|amplitudes?|амплитуд\w+|rt|reaction|response|latency|реакци\w+|латентн\w+"
    r"|(?:inter)?stimulus|scores?|балл\w*|spectrum|psd|спектр\w*|histogram|гистограмм\w+"
    r"|pat|pep|lvet|stride|gait|(?:breath|step|blink|tap\w*|spike) intervals?|altitude|elevation|speed|distance",
    "interval": r"i?r ?ri?s?|r ?to ?r|rr ?intervals?|n ?ni?|[ib]bis?|p ?pi?|inter ?beat|beat to beat|intervall\w*"
    r"|intervals?|heart period|tachogram|ки|р ?р|кардиоинтервал\w*|интервал\w*|кардиоцикл\w*|ритмограмм\w+",
    "flag": _FLAG.pattern,
    "rate": r"hr|heart ?rate|pulse ?rate|bpm|чсс|чп|уд мин|частота (?:пульса|сердечных)",
    "time": r"t|time[sr]?|zeit|time ?stamps?|datetime|tiempo|temps|czas|elapsed|since start|onset|(?:r ?)?peaks?"
    r"|время|времени|момент",
    "index": r"n|no|nr|num|number|index|idx|beat|samples?|n ?seq|counter|tic?k?s|номер|п п|отсчет\w*",
    "person": r"subject|participant|person|patient|user|proband|file(?:name)?|name|id"
    r"|фио|фамилия|испытуемый|обследуемый|пациент",
    "ppg": r"ppg\w*|pleth\w*|bvp|photopleth\w*|pulse|фпг|фотоплетизм\w+|плетизм\w+|пульс\w*",
    "resp": r"resp|respir\w*|rsp|breath\w*|pzt|rip|thor|thorax|thoracic|abdo?|abdom\w+|(?:air)?flow"
    r"|дых\w*|пневмо\w+|пг",
    "ecg": r"e[ck]g\w*|electrocardio\w+|экг|(?:электро)?кардиограмм\w+|lead|отведение|отв",
}
_PATTERNS = {role: re.compile(rf"\b(?:{pattern})\b") for role, pattern in _ROLES.items()}
_LEAD = re.compile(r"(?:ml|d)?i{1,3}|av[rlf]|m?v|mcl|cm|cc|cs")


def words(name: str) -> list[str]:
    """The runs of letters, with camelCase taken apart."""
    return re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200])))


@lru_cache(maxsize=1024)
def role_of(name: str) -> Role | None:
    parts = words(name)
    text = " ".join(parts)
    if name.strip() == "#" or name.lstrip().startswith("№") or parts[:1] == ["номер"]:
        return "index"
    if is_index(name) or _EEG.fullmatch(name.strip().lower()):
        return "other"
    if re.search(r"\b(?:(?:rr|r|beat) ?time(?:stamp)?s?|^t rri?$)\b", text) and "interval" not in text:
        return "time"
    for role, pattern in _PATTERNS.items():
        if pattern.search(text):
            # "ECG samples" and "Patient ECG" are signals.
            if role in ("index", "person") and any(_PATTERNS[kind].search(text) for kind in ("ecg", "ppg", "resp")):
                continue
            return "interval" if role == "ppg" and unit_of(name) == "ms" else role
    # I1 and I2 are EEG electrodes: a lead with a Roman number has no other.
    lead = parts and _LEAD.fullmatch(parts[0]) and not re.match(r"(?i)\W*d?i\d", name)
    if lead and all(map(_unit, parts[1:])) and name.strip().lower() != "mv":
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
    return bool(re.search(rf"\b(?:p ?pi?|prv|{_OPTICAL})\b", _spaced(name)))


def tells_of_optical_sensor(title: list[str]) -> bool:
    """Where the lines above a table speak of an ECG too, they do not tell which sensor gave the intervals."""
    text = " ".join(map(_spaced, title))
    return bool(re.search(rf"\b(?:{_OPTICAL}|{_OPTICAL_DEVICES})\b", text)) and not _PATTERNS["ecg"].search(text)


def is_index(name: str) -> bool:
    """SDNN, mean RR and the like."""
    return bool(_INDEX.search(_spaced(name)) or re.match(rf"(?i)(?:min|max)[ _]?{_BEAT}|{_BEAT}_?m(?:in|ax)", name))


def is_reaction_time(name: str) -> bool:
    return bool(re.search(r"\b(?:rt|(?:reaction|response) times?|latency|врем\w+ реакции)\b", _spaced(name)))


def mentions_flag(name: str) -> bool:
    return bool(_FLAG.search(_spaced(name)))


def is_corrected(name: str) -> bool:
    return bool(_CORRECTED.search(_spaced(name)))


def is_neutral(name: str) -> bool:
    """A name such as `value` or `Column 2 (ms)`, which says no more than no name."""
    return all(_NEUTRAL.fullmatch(word) or _unit(word) in ("s", "ms") for word in words(name))


def are_labels(texts: list[str]) -> bool:
    """Whether each row has a name of its own, unlike the stage or the kind of a beat, which many rows share."""
    changes = sum(bool(text) and text != before for before, text in pairwise(texts))
    return len({text for text in texts if len(text) > 1}) > 3 and changes > 0.7 * (len(texts) - 1)


def is_telling(name: str) -> bool:
    return role_of(name) in ("interval", "ecg", "ppg")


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


def _spaced(name: str) -> str:
    return " ".join(words(name))


@lru_cache(maxsize=1024)
def _unit(word: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), None)
