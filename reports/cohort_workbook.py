"""The study as a workbook: a sheet per table, with unrounded numbers that can be filtered and charted."""

from collections.abc import Iterator

from norms.states import STATES
from reports.cohort_study import TEST_FIGURES, is_shown, merged_classes, repeat_figures, repeat_labels, study_lines
from reports.cohort_tables import faults_table
from reports.tables import Cell, Rows, xlsx_bytes
from reports.terms import index_label, state_code, term
from reports.wording import Language, render, text
from screening.cohort.study import PairedClasses, PairedIndices, Study
from screening.hrv.windows import BASE_LENGTH


def study_workbook(study: Study, lang: Language) -> bytes:
    steady = text("cohort.stationary", lang), text("cohort.all", lang)
    short = text("cohort.this_window", lang), str(BASE_LENGTH)
    first = [[*_words(lang, "stage"), *_class_heading(steady, lang)]]
    for stage, classes in study.classes_by_stationarity.items():
        first.append([term(stage, lang), *_class_row(classes, lang)])
    second = [[*_words(lang, "stage"), *_index_heading(steady, lang)]]
    for stage, indices in study.indices_by_stationarity.items():
        second += [[term(stage, lang), *row] for row in _index_rows(indices, BASE_LENGTH, lang)]
    third = [[*_words(lang, "stage", "window"), *_class_heading(short, lang)]]
    for stage, by_length in study.classes_by_length.items():
        third += [[term(stage, lang), length, *_class_row(classes, lang)] for length, classes in by_length.items()]
    fourth = [[*_words(lang, "class", "window"), *_index_heading(short, lang)]]
    for state, tables in study.indices_by_length.items():
        for length, indices in tables.items():
            fourth += [[state_code(state, lang), length, *row] for row in _index_rows(indices, length, lang)]
    sheets: dict[str, Rows] = {text("cohort.sheet_about", lang): _about(study, lang)}
    sheets |= {text("cohort.sheet", lang, number=n): rows for n, rows in enumerate((first, second, third, fourth), 1)}
    if study.repeats:
        fifth: list[list[Cell]] = [[term(stage, lang), *repeat_figures(own)] for stage, own in study.repeats.items()]
        sheets[text("cohort.sheet", lang, number=5)] = [[*_words(lang, "stage"), *repeat_labels(lang)], *fifth]
    if len(faults := faults_table(study.left_out, lang).rows) > 1:
        sheets[text("cohort.faults_title", lang)] = faults
    return xlsx_bytes(sheets)


def _about(study: Study, lang: Language) -> Rows:
    mark = [term("simulated", lang)] if study.simulated else []
    warnings = [render(warning, lang) for warning in study.warnings]
    return [[line] for line in (text("cohort.study_title", lang), *mark, *study_lines(study, lang), *warnings)]


def _words(lang: Language, *keys: str) -> list[Cell]:
    return [text(f"cohort.{key}", lang) for key in keys]


def _class_heading(sides: tuple[str, str], lang: Language) -> list[Cell]:
    counts = [f"{state_code(state, lang)}, {side}" for side in sides for state in STATES]
    return [*_words(lang, "recordings"), *counts, *_words(lang, *TEST_FIGURES)]


def _class_row(paired: PairedClasses, lang: Language) -> list[Cell]:
    row: list[Cell] = [paired.recordings, *paired.other.values(), *paired.base.values(), paired.same_class]
    if (test := paired.test) is None:
        return row + [None] * (len(TEST_FIGURES) - 1)
    return [*row, test.statistic, test.degrees, test.p, merged_classes(test, lang)]


def _index_heading(sides: tuple[str, str], lang: Language) -> list[Cell]:
    summaries = [f"{name}, {side}" for side in sides for name in _words(lang, "mean", "sd")]
    return [*_words(lang, "index", "recordings"), *summaries, *_words(lang, "p")]


def _index_rows(paired: PairedIndices, length: int, lang: Language) -> Iterator[list[Cell]]:
    for key, found in paired.indices.items():
        if is_shown(key, length):
            summaries = (found.other.mean, found.other.sd, found.base.mean, found.base.sd)
            yield [index_label(key, lang), paired.recordings, *summaries, found.p]
