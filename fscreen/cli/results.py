"""Results as tables for the terminal."""

import textwrap
from collections.abc import Callable, Mapping

from fscreen.cli.output import show, show_table, warn
from norms.states import FACTORS
from reports.finding import doubt_sentence, findings, percentile_text, share_sentence
from reports.terms import NO_VALUE, class_label, class_meaning, index_label, index_value, norms_label, state_code, term
from reports.wording import Language, number, render, text
from screening.hrv.indices import INDICES
from screening.results import Screening, StageResult

_LINE_WIDTH = 100


def show_screening(screening: Screening, lang: Language) -> None:
    heading = [screening.person.name, screening.person.id, screening.date.isoformat()]
    show(", ".join(filter(None, heading)))
    show_stages({term(part, lang): result for part, result in screening.parts.items()}, lang)
    show()
    for finding in findings(screening, lang):
        show(textwrap.fill(f"{finding.title}: {finding.text}", _LINE_WIDTH, subsequent_indent="  "))


def show_stages(results: Mapping[str, StageResult], lang: Language) -> None:
    """A column per result, then each one's class in words."""
    if any(result.source and result.source.simulated for result in results.values()):
        show(term("simulated", lang))
    rows = [[label, *map(cell, results.values())] for label, cell in _rows(lang)]
    show_table([["", *results], *(row for row in rows if set(row[1:]) != {NO_VALUE})])
    show()
    for title, result in results.items():
        show(f"{title}: {_verdict(result, lang)}")
        if source := result.source:
            rate = f"{number(source.rate_hz, lang)} {term('hz', lang)}" if source.rate_hz else None
            flipped = text("cli.inverted", lang) if source.inverted else None
            how = list(filter(None, (source.format, source.channel, source.unit, rate, flipped)))
            show("  " + text("cli.read_as", lang, how=how))
    show(text("cli.norms_line", lang, norms=norms_label(next(iter(results.values())).norms, lang)))


def show_standard(results: Mapping[str, StageResult], lang: Language) -> None:
    """A column per result that has these values."""
    from reports.standard_words import standard_about, standard_rows

    found = {title: result.standard for title, result in results.items() if result.standard}
    if not found:
        return
    rows = [[row.name, *row.values] for group in standard_rows(list(found.values()), lang) for row in group]
    show()
    show_table([[text("standard.title", lang), *found], *rows])
    show(textwrap.fill(standard_about(next(iter(found.values())), lang), _LINE_WIDTH))


def warn_of(title: str, result: StageResult, lang: Language) -> None:
    for message in filter(None, (result.reason, *result.warnings, result.coupling.reason if result.coupling else None)):
        line = render(message, lang)
        warn(line if line.startswith(title) else f"{title}: {line}")


def warn_of_screening(screening: Screening, lang: Language) -> None:
    for part, result in screening.parts.items():
        if part != "paced" or result.source is None:
            where = f" ({result.file})" if result.source else ""
            warn_of(term(part, lang) + where, result, lang)
    for message in screening.warnings:
        warn(render(message, lang))


def _verdict(result: StageResult, lang: Language) -> str:
    if result.state is None:
        return f"{term('no_class', lang)}. {render(result.reason, lang) if result.reason else ''}"
    name = f"{state_code(result.state, lang)} {term(result.state, lang)}."
    said = (name, class_meaning(result.state, lang), doubt_sentence(result, lang), share_sentence(result, lang))
    return " ".join(filter(None, said))


def _rows(lang: Language) -> list[tuple[str, Callable[[StageResult], str]]]:
    def index(key: str) -> tuple[str, Callable[[StageResult], str]]:
        return index_label(key, lang), lambda result: _index_cell(result, key, lang)

    return [
        (text("cli.row_class", lang), lambda r: class_label(r, lang)),
        *map(index, FACTORS),
        (text("cli.row_window", lang), lambda r: str(r.window or NO_VALUE)),
        (text("cli.row_stationary", lang), lambda r: _stationarity_cell(r, lang)),
        (text("cli.row_intervals", lang), lambda r: str(r.quality.intervals) if r.quality else NO_VALUE),
        (text("cli.row_corrected", lang), lambda r: str(r.quality.corrected) if r.quality else NO_VALUE),
        (text("cli.row_gaps", lang), lambda r: str(r.quality.gaps) if r.quality else NO_VALUE),
        *(index(key) for key in INDICES if key not in FACTORS),
        (text("coupling.row_rate", lang), lambda r: _coupling_cells(r, lang)[0]),
        (text("coupling.row_k", lang), lambda r: _coupling_cells(r, lang)[1]),
        (text("coupling.row_r_xy", lang), lambda r: _coupling_cells(r, lang)[2]),
    ]


def _index_cell(result: StageResult, key: str, lang: Language) -> str:
    value = index_value(key, result.indices.get(key), lang, window=result.window)
    for factor, estimate in result.factors.items():
        if factor == key:
            percentile = percentile_text(estimate.placed, lang)
            return text("cli.placed", lang, value=value, band=estimate.placed.band, percentile=percentile)
    return value


def _stationarity_cell(result: StageResult, lang: Language) -> str:
    if (found := result.stationarity) is None:
        return NO_VALUE
    return f"{100 * found.share:.0f} %" + (f" ({state_code(found.state, lang)})" if found.state else "")


def _coupling_cells(result: StageResult, lang: Language) -> list[str]:
    """The breathing rate, K and R_xy."""
    if (found := result.coupling) is None or found.breathing is None:
        return [NO_VALUE] * 3
    cells = [number(found.breathing.rate_per_min, lang, ".1f")]
    for value, outcome in ((found.rsa.k, found.rsa), (found.synchrony.r_xy, found.synchrony)):
        note = "" if outcome.above_chance else f" ({text('cli.within_chance', lang)})"
        cells.append(NO_VALUE if value is None else number(value, lang, ".2f") + note)
    return cells
