"""How classes and indices are named and written, alike in the terminal, on paper and on the pages."""

from collections.abc import Sequence

from norms.sets import Group, NormsSummary
from norms.states import Factor, State
from reports.wording import Language, number, text
from screening.hrv.indices import INDEX_TABLE
from screening.results import StageResult

NO_VALUE = "–"
_SHORTEST_WINDOW_WITH_VLF = 64


def term(key: str, lang: Language) -> str:
    """The name of a stage, a class, an index, a unit or a beat label."""
    return text(f"terms.{key}", lang)


def parts_lead(parts: Sequence[str], lang: Language) -> str:
    """The parts that a remark concerns, to open it with."""
    if not parts:
        return ""
    if len(parts) == 3 and "paced" not in parts:
        return text("report.all_stages", lang)
    first, *others = (term(part, lang) for part in parts)
    return ", ".join([first, *(name.lower() for name in others)]) + "."


def state_code(state: State | None, lang: Language) -> str:
    return text("terms.state_code", lang, number=state[-1]) if state else NO_VALUE


def class_label(result: StageResult, lang: Language) -> str:
    """A class is never shown without its certainty."""
    if result.state is None:
        return NO_VALUE
    return f"{state_code(result.state, lang)} {term('firm' if result.firm else 'borderline', lang)}"


def class_meaning(state: State, lang: Language) -> str:
    """One sentence, from the class's definition alone."""
    return text(f"classes.{state}", lang)


def cut_value(factor: Factor, cut: float, lang: Language) -> str:
    """A cut has this one rounding wherever it is written."""
    return index_value(factor, cut, lang)


def index_label(key: str, lang: Language) -> str:
    unit = INDEX_TABLE[key].unit
    return f"{term(key, lang)}, {term(unit, lang)}" if unit else term(key, lang)


def index_value(key: str, value: float | None, lang: Language, *, window: int | None = None) -> str:
    shown = shown_index(key, value, window)
    return NO_VALUE if shown is None else number(shown, lang, f"z.{INDEX_TABLE[key].decimals}f")


def shown_index(key: str, value: float | None, window: int | None) -> float | None:
    """VLF is left out for windows so short that the band holds one harmonic or none."""
    return None if key == "vlf" and window is not None and window < _SHORTEST_WINDOW_WITH_VLF else value


def norms_label(norms: NormsSummary, lang: Language) -> str:
    notes = [term(note, lang) for note in ("provisional", "simulated") if getattr(norms, note)]
    return f"{norms.name} ({', '.join(notes)})" if notes else norms.name


def group_label(group: Group, lang: Language) -> str:
    """Whom a norm set describes."""
    who = term(f"group_{group.sex or 'all'}", lang)
    if group.age_from is None and group.age_to is None:
        return who
    return text("terms.group_aged", lang, who=who, low=group.age_from or "…", high=group.age_to or "…")
