"""The tables of a norm build and a comparison, worded once for the terminal and for paper."""

from collections.abc import Sequence
from dataclasses import dataclass

from norms.messages import say
from norms.reference import class_shares
from norms.sets import CHANGE_PERCENTILES, NormSet, Scale
from norms.states import FACTORS, STATES, Factor
from reports.dates_and_shares import day, percent
from reports.terms import NO_VALUE, cut_value, group_label, index_label, index_value, norms_label, state_code, term
from reports.wording import Language, Wording, number, plain, text
from screening.cohort.comparison import Comparison
from screening.cohort.members import LeftOut, left_out_summary
from screening.cohort.outliers import FALSE_ALARMS, Suspect
from screening.cohort.structure import LEAST_LOADING, Structure
from screening.protocol import STAGES


@dataclass(frozen=True)
class Titled:
    """The first row is the heading. The first `labels` columns hold words, the others numbers."""

    title: str
    rows: list[list[str]]
    note: str = ""
    labels: int = 1


def set_description(norms: NormSet, lang: Language) -> str:
    origin = norms.origin
    parts = [
        text(f"cli.origin_{origin.kind}", lang, people=origin.people),
        f"{text('cli.column_group', lang)}: {group_label(norms.group, lang)}.",
    ]
    if origin.period:
        parts.append(text("cohort.period", lang, first=day(origin.period[0], lang), last=day(origin.period[1], lang)))
    if origin.created:
        parts.append(f"{text('cli.column_made', lang)}: {day(origin.created, lang)}.")
    return " ".join(parts)


def cuts_table(sets: Sequence[NormSet], lang: Language) -> Titled:
    rows = [[text("cohort.window", lang), text("cohort.index", lang), *(norms_label(s.summary, lang) for s in sets)]]
    for length in sorted({length for norms in sets for length in norms.windows}, reverse=True):
        for factor in FACTORS:
            cuts = [_cut(factor, n.windows[length][factor], lang) if length in n.windows else NO_VALUE for n in sets]
            rows.append([str(length) if factor == FACTORS[0] else "", index_label(factor, lang), *cuts])
    note = text("cli.cuts_rule", lang)
    if any(scale.cut_interval for norms in sets for scales in norms.windows.values() for scale in scales.values()):
        note += " " + text("cohort.interval_note", lang)
    return Titled(text("cohort.cuts_title", lang), rows, note, labels=2)


def reference_tables(norms: NormSet, lang: Language) -> list[Titled]:
    """The reference group's classes by stage, and a cohort's changes between stages, at the longest window."""
    length, found = max(norms.windows), []
    if shares := class_shares(norms, length):
        rows = [[text("cohort.class", lang), *(term(stage, lang) for stage in STAGES if stage in shares)]]
        for state in STATES:
            own = (percent(shares[stage][state], lang) for stage in STAGES if stage in shares)
            rows.append([f"{state_code(state, lang)} {term(state, lang)}", *own])
        found.append(Titled(text("cohort.shares_title", lang), rows))
    if norms.reference and length in norms.reference and (changes := norms.reference[length].changes):
        rows = [["", text("cohort.index", lang), *map(str, CHANGE_PERCENTILES)]]
        for step, by_factor in changes.items():
            for factor in FACTORS:
                unit, spec = ("", "+z.2f") if factor == "b1" else (", %", "+z.1f")
                name = text(f"cohort.step_{step}", lang) if factor == FACTORS[0] else ""
                rows.append([name, term(factor, lang) + unit, *(number(v, lang, spec) for v in by_factor[factor])])
        found.append(Titled(text("cohort.usual_changes_title", lang), rows, labels=2))
    return found


def edges_table(norms: NormSet, lang: Language) -> Titled:
    rows = [[text("cohort.window", lang), text("cohort.index", lang), *(number(p, lang) for p in norms.percentiles)]]
    for length, scales in norms.windows.items():
        for factor in FACTORS:
            edges = [
                index_value(factor, edge, lang) + ("*" if percentile in scales[factor].unsure_percentiles else "")
                for edge, percentile in zip(scales[factor].edges, norms.percentiles, strict=True)
            ]
            rows.append([str(length) if factor == FACTORS[0] else "", index_label(factor, lang), *edges])
    cuts = [f"{term(factor, lang)} {number(norms.cut_percentiles[factor], lang)}" for factor in FACTORS]
    note = text("cohort.cut_percentiles", lang, cuts="; ".join(cuts))
    if any(scale.unsure_percentiles for scales in norms.windows.values() for scale in scales.values()):
        note += " " + text("cli.unsure_note", lang)
    return Titled(text("cohort.edges_title", lang), rows, note, labels=2)


def change_summary(comparison: Comparison, lang: Language, words: Wording = plain) -> str:
    if not comparison.people:
        return words(say("cohort.nobody_to_compare"), lang)
    lead = text("forecast.sets_compared", lang) + " " if comparison.shown_forecasts else ""
    return lead + text(
        "cohort.change_summary",
        lang,
        old=[norms_label(norms.summary, lang) for norms in comparison.old],
        new=norms_label(comparison.new.summary, lang),
        changed=len(comparison.changes),
        stages=comparison.stages,
        people_changed=comparison.people_changed,
        people=comparison.people,
    )


def flagged_table(comparison: Comparison, lang: Language) -> Titled:
    rows = [["", text("cohort.old", lang), text("cohort.new", lang)]]
    rows += [
        [text(f"cohort.flag_{factor}", lang), percent(old, lang), percent(comparison.flagged_new[factor], lang)]
        for factor, old in comparison.flagged_old.items()
    ]
    return Titled(text("cohort.flagged_title", lang), rows)


def transitions_table(comparison: Comparison, lang: Language) -> Titled:
    counts, total = comparison.transitions, text("cohort.total", lang)
    rows = [["", *(state_code(state, lang) for state in STATES), total]]
    for old, row in counts.items():
        rows.append([state_code(old, lang), *(str(n or NO_VALUE) for n in row.values()), str(sum(row.values()))])
    sums = [sum(row[new] for row in counts.values()) for new in STATES]
    rows.append([total, *map(str, sums), str(sum(sums))])
    return Titled(text("cohort.transitions_title", lang), rows, text("cohort.transitions_note", lang))


def changes_table(comparison: Comparison, lang: Language) -> Titled:
    """A row per screening."""
    by_screening: dict[tuple[str, str, str], list[str]] = {}
    for change in comparison.changes:
        old, new = (state_code(state, lang) for state in (change.old, change.new))
        moves = by_screening.setdefault((change.id, change.name or "", day(change.date, lang)), [])
        moves.append(f"{term(change.stage, lang)}: {old} → {new}")
    rows = [[text(f"cohort.{key}", lang) for key in ("id", "name", "date", "change")]]
    rows += [[*who, "; ".join(moves)] for who, moves in by_screening.items()]
    return Titled(text("cohort.changes_title", lang), rows, labels=4)


def suspects_table(suspects: Sequence[Suspect], lang: Language, words: Wording = plain) -> Titled:
    labels = [index_label(factor, lang) for factor in FACTORS]
    rows = [[text("cohort.id", lang), text("cohort.stage", lang), *labels, text("cohort.distance", lang)]]
    for suspect in suspects:
        values = [index_value(factor, value, lang) for factor, value in suspect.factors.items()]
        rows.append([suspect.id, term(suspect.stage, lang), *values, number(suspect.distance, lang, ".1f")])
    note = words(say("cohort.suspects_note", one_in=round(1 / FALSE_ALARMS)), lang)
    return Titled(text("cohort.suspects_title", lang), rows, note, labels=2)


def structure_summary(structure: Structure, lang: Language) -> str:
    verdict = (
        text("cohort.structure_holds", lang, least=LEAST_LOADING)
        if structure.holds
        else text("cohort.structure_fails", lang, factors=[term(factor, lang) for factor in structure.weak])
    )
    return f"{verdict} {text('cohort.explained', lang, percent=100 * sum(structure.explained.values()))}"


def by_factor(structure: Structure) -> list[str]:
    """The indices, each with the factor on which it loads most."""

    def order(key: str) -> tuple[int, float]:
        sizes = [abs(loading) for loading in structure.loadings[key].values()]
        return sizes.index(max(sizes)), -max(sizes)

    return sorted(structure.loadings, key=order)


def loadings_table(structure: Structure, lang: Language) -> Titled:
    rows = [[text("cohort.index", lang), *(text(f"cohort.factor_{factor}", lang) for factor in FACTORS)]]
    for key in by_factor(structure):
        rows.append([term(key, lang), *(number(value, lang, "z.2f") for value in structure.loadings[key].values())])
    rows.append([text("cohort.variance", lang), *(percent(value, lang) for value in structure.explained.values())])
    note = text(
        "cohort.loadings_note",
        lang,
        count=structure.recordings,
        length=structure.length,
        eigenvalues=structure.eigenvalues_over_one,
    )
    return Titled(text("cohort.loadings_title", lang), rows, note)


def left_out_line(left_out: Sequence[LeftOut], lang: Language, words: Wording = plain) -> str:
    return words(say("cohort.left_out", reasons=left_out_summary(left_out)), lang) if left_out else ""


def faults_table(left_out: Sequence[LeftOut], lang: Language) -> Titled:
    """What was left out without being asked for."""
    rows = [[text(f"cohort.{key}", lang) for key in ("id", "stage", "reason")]]
    rows += [
        [entry.id, term(entry.stage, lang) if entry.stage else NO_VALUE, plain(entry.reason, lang)]
        for entry in left_out
        if not entry.expected
    ]
    return Titled(text("cohort.faults_title", lang), rows, labels=3)


def _cut(factor: Factor, scale: Scale, lang: Language) -> str:
    interval = "–".join(cut_value(factor, bound, lang) for bound in scale.cut_interval or ())
    return cut_value(factor, scale.cut, lang) + (f" ({interval})" if interval else "")
