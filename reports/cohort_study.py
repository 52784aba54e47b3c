"""The study's tables, worded once for the terminal and for paper."""

from collections.abc import Iterable, Iterator, Sequence

from norms.states import FACTORS, STATES
from reports.cohort_tables import Titled, left_out_line
from reports.dates_and_shares import percent
from reports.terms import NO_VALUE, index_label, index_value, norms_label, state_code, term
from reports.wording import Language, Wording, number, plain, text
from screening.cohort.repeats import LEAST_PAIRS, Agreement
from screening.cohort.significance import RARE, ChiSquared
from screening.cohort.study import PairedClasses, PairedIndices, Study, Summary
from screening.hrv.indices import INDICES
from screening.hrv.windows import BASE_LENGTH

_STARS = ((0.01, "**"), (0.05, "*"))
_SMALLEST_P = 0.001
TEST_FIGURES = ("same_class", "chi_squared", "degrees", "p", "merged")


def study_lines(study: Study, lang: Language, words: Wording = plain) -> list[str]:
    shares = [f"{term(stage, lang)} {percent(value, lang)}" for stage, value in study.stationary_share.items()]
    lines = [
        text("cohort.study_about", lang, people=study.people, norms=[norms_label(n, lang) for n in study.norms]),
        text("cohort.stationary_shares", lang, shares=shares),
        "" if study.repeats else text("cohort.no_repeats", lang),
        left_out_line(study.left_out, lang, words),
    ]
    return [line for line in lines if line]


def study_tables(study: Study, lang: Language) -> list[Titled]:
    first = [_table_1(study, lang), _table_2(study, lang)] if study.classes_by_stationarity else []
    return [*first, *_tables_3(study, lang), *_tables_4(study, lang), *_table_5(study, lang)]


def _table_1(study: Study, lang: Language) -> Titled:
    columns = []
    for stage, paired in study.classes_by_stationarity.items():
        steady, every = _pair_titles(term(stage, lang), lang)
        columns += [[steady, *_other_column(paired, lang)], [every, *_base_column(paired)]]
    note = text("cohort.classes_note", lang, rare=RARE)
    return Titled(text("cohort.table_1", lang), _rows(_class_labels(lang), columns), note)


def _table_2(study: Study, lang: Language) -> Titled:
    columns = []
    for stage, paired in study.indices_by_stationarity.items():
        steady, every = _pair_titles(term(stage, lang), lang)
        columns += [[steady, *_index_column(paired, lang, BASE_LENGTH)], [every, *_index_column(paired, lang, None)]]
    return Titled(text("cohort.table_2", lang), _rows(_index_labels(lang), columns), text("cohort.indices_note", lang))


def _tables_3(study: Study, lang: Language) -> Iterator[Titled]:
    for stage, by_length in study.classes_by_length.items():
        columns = [[str(BASE_LENGTH), *_base_column(next(iter(by_length.values())))]]
        columns += [[str(length), *_other_column(paired, lang)] for length, paired in by_length.items()]
        title = text("cohort.table_3", lang, stage=term(stage, lang))
        yield Titled(title, _rows(_class_labels(lang), columns), text("cohort.lengths_note", lang))


def _tables_4(study: Study, lang: Language) -> Iterator[Titled]:
    note = f"{text('cohort.indices_note', lang)} {text('cohort.pooled_note', lang)}"
    for state, by_length in study.indices_by_length.items():
        first = next(iter(by_length.values()))
        columns = [[str(BASE_LENGTH), *_index_column(first, lang, None)]]
        columns += [[str(length), *_index_column(paired, lang, length)] for length, paired in by_length.items()]
        names = {"state": state_code(state, lang), "name": term(state, lang)}
        title = text("cohort.table_4", lang, **names, count=first.recordings)
        yield Titled(title, _rows(_index_labels(lang), columns), note)


def _table_5(study: Study, lang: Language) -> Iterator[Titled]:
    if study.repeats:
        specs = (".0f", ".0f", "", ".2f", *(".2f", ".0f"), *(".2f", ".2f"), *(".2f", ".1f"))
        columns = [
            [term(stage, lang), *(_figure(*pair, lang) for pair in zip(repeat_figures(found), specs, strict=True))]
            for stage, found in study.repeats.items()
        ]
        note = text("cohort.repeats_note", lang, least=LEAST_PAIRS)
        yield Titled(text("cohort.table_5", lang), _rows(["", *repeat_labels(lang)], columns), note)


def repeat_labels(lang: Language) -> list[str]:
    labels = [text(f"cohort.{key}", lang) for key in ("repeat_people", "repeat_days", "same_class", "kappa")]
    for factor in FACTORS:
        error = "cohort.day_error" if factor == "b1" else "cohort.day_error_percent"
        labels += [text(key, lang, factor=term(factor, lang)) for key in ("cohort.icc", error)]
    return labels


def repeat_figures(found: Agreement) -> list[float | None]:
    figures = [found.people, found.median_days, found.same_class, found.kappa]
    for own in map(found.factors.get, FACTORS):
        figures += [own.icc, own.error] if own else [None, None]
    return figures


def _figure(value: float | None, spec: str, lang: Language) -> str:
    """Without a spec it is a share."""
    if value is None:
        return NO_VALUE
    return number(value, lang, f"z{spec}") if spec else percent(value, lang)


def merged_classes(test: ChiSquared, lang: Language) -> str:
    """Such as FS2+7."""
    return "+".join(state[-1] if place else state_code(state, lang) for place, state in enumerate(test.merged))


def _pair_titles(stage: str, lang: Language) -> tuple[str, str]:
    return f"{stage}: {text('cohort.stationary', lang)}", f"{stage}: {text('cohort.all', lang)}"


def _rows(labels: Sequence[str], columns: Iterable[Sequence[str]]) -> list[list[str]]:
    return [list(row) for row in zip(labels, *columns, strict=True)]


def _class_labels(lang: Language) -> list[str]:
    figures = [text(f"cohort.{key}", lang) for key in ("total", *TEST_FIGURES)]
    return [text("cohort.class", lang), *(state_code(state, lang) for state in STATES), *figures]


def _base_column(paired: PairedClasses) -> list[str]:
    return [*map(str, paired.base.values()), str(paired.recordings), *[""] * len(TEST_FIGURES)]


def _other_column(paired: PairedClasses, lang: Language) -> list[str]:
    column = [*map(str, paired.other.values()), str(paired.recordings), percent(paired.same_class, lang)]
    if (test := paired.test) is None:
        return column + [NO_VALUE] * (len(TEST_FIGURES) - 1)
    p = f"<{number(_SMALLEST_P, lang)}" if test.p < _SMALLEST_P else number(test.p, lang, ".3f")
    return [*column, number(test.statistic, lang, ".3f"), str(test.degrees), p, merged_classes(test, lang) or NO_VALUE]


def _index_labels(lang: Language) -> list[str]:
    return [text("cohort.index", lang), *(index_label(key, lang) for key in INDICES)]


def _index_column(paired: PairedIndices, lang: Language, length: int | None) -> list[str]:
    """The compared windows, which have this length; without one, all windows of 256."""
    column = []
    for key in INDICES:
        found = paired.indices.get(key)
        if found is None or not is_shown(key, length):
            column.append(NO_VALUE)
        elif length is None:
            column.append(_summary(key, found.base, lang))
        else:
            stars = next((stars for level, stars in _STARS if found.p < level), "")
            column.append(_summary(key, found.other, lang, stars))
    return column


def is_shown(key: str, length: int | None) -> bool:
    return index_value(key, 0, "en", window=length) != NO_VALUE


def _summary(key: str, summary: Summary, lang: Language, stars: str = "") -> str:
    """A decimal more than for one person, since the means differ by little."""
    spec = f"z.{len(index_value(key, 0, 'en').partition('.')[2]) + 1}f"
    mean = number(summary.mean, lang, spec) + stars
    return mean if summary.sd is None else f"{mean} ({number(summary.sd, lang, spec)})"
