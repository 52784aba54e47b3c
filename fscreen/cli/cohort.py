"""`norms build`, `norms compare` and `norms import`: making the lab's own sets."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from fscreen.cli.cohort_options import (
    CohortOptions,
    GroupOptions,
    SourceArgument,
    measuring,
    show_titled,
    warn_of_cohort,
    write_output,
)
from fscreen.cli.framework import argument, command, option
from fscreen.cli.norms import app
from fscreen.cli.options import AsJson, Common, OnlyWindow, PdfOption, ReadingOptions
from fscreen.cli.output import show, show_json, warn
from norms.messages import UsageError
from norms.states import FACTORS, Factor
from reports.wording import Language, render, text

if TYPE_CHECKING:
    from fscreen.lab.cohorts import Build, Comparison
    from norms.sets import NormSet

__all__ = ["app"]

CutOption = Annotated[list[str] | None, option("cohort.cut", "--cut", metavar="FACTOR=PERCENTILE")]


@command(app, "build", "cohort.build")
def build_set(
    common: Common,
    cohort: CohortOptions,
    reading: ReadingOptions,
    name: Annotated[str, option("cohort.set_name", "--name", metavar="NAME")],
    source: SourceArgument = None,
    out: Annotated[Path | None, option("cohort.out", "--out", metavar="FILE.json")] = None,
    cuts: CutOption = None,
    dry_run: Annotated[bool, option("cohort.dry_run", "--dry-run")] = False,
    pdf: PdfOption = None,
    as_json: AsJson = False,
) -> None:
    from fscreen.lab.cohorts import build_norms, norms_pdf
    from norms.storage import dump_norms
    from reports.public_json import plain
    from screening.support.files import refuse_other_kind

    lang, chosen, percentiles = common.lang, cohort.source(source, reading), _parse_cuts(cuts)
    refuse_other_kind(out, ".json")
    with measuring(lang) as advance:
        build = build_norms(common.lab, name, chosen, cut_percentiles=percentiles, store=not dry_run, progress=advance)
    if as_json:
        show_json(plain(build, lang))
    else:
        _show_build(build, lang)
    warn_of_cohort(build.left_out, build.warnings, lang)
    warn(text("cohort.not_kept", lang) if dry_run else text("cohort.kept", lang, name=build.norms.name))
    if out:
        write_output(out, dump_norms(build.norms), lang)
    if pdf:
        write_output(pdf, norms_pdf(build, lang, lab=common.lab), lang)


@command(app, "compare", "cohort.compare")
def compare_sets(
    common: Common,
    cohort: CohortOptions,
    reading: ReadingOptions,
    first: Annotated[str, argument("cohort.first_set", metavar="A")],
    second: Annotated[str | None, argument("cohort.second_set", metavar="[B]")] = None,
    source: Annotated[
        Path | None, option("cohort.source", "--cohort", metavar="FOLDER_OR_ROSTER", readable=False)
    ] = None,
    window: OnlyWindow = None,
    pdf: PdfOption = None,
    as_json: AsJson = False,
) -> None:
    from fscreen.lab.cohorts import compare_norms, norms_pdf
    from reports.cohort_forecast import forecast_table
    from reports.cohort_tables import changes_table, transitions_table
    from reports.public_json import plain

    lang, chosen = common.lang, cohort.source(source, reading)
    old, new = (None, first) if second is None else (first, second)
    with measuring(lang) as advance:
        comparison = compare_norms(common.lab, new, old=old, source=chosen, window=window, progress=advance)
    if as_json:
        show_json(plain(comparison, lang))
    else:
        _show_comparison(comparison, lang)
        if comparison.changes:
            show_titled(transitions_table(comparison, lang))
        for forecast in comparison.shown_forecasts:
            if len((table := forecast_table(forecast, lang)).rows) > 1:
                show_titled(table)
        if comparison.changes and not comparison.shown_forecasts:
            show_titled(changes_table(comparison, lang))
    warn_of_cohort(comparison.left_out, comparison.warnings, lang)
    if pdf:
        write_output(pdf, norms_pdf(comparison, lang, lab=common.lab), lang)


@command(app, "import", "cohort.import")
def import_set(
    common: Common,
    group: GroupOptions,
    file: Annotated[Path, argument("cohort.import_file", metavar="FILE", readable=False)],
    name: Annotated[str | None, option("cohort.set_name", "--name", metavar="NAME")] = None,
    cuts: CutOption = None,
    as_json: AsJson = False,
) -> None:
    from fscreen.lab.cohorts import import_norms
    from reports.cohort_tables import edges_table

    norms = import_norms(common.lab, file, name=name, group=group.group, cut_percentiles=_parse_cuts(cuts))
    if as_json:
        show_json(norms.model_dump(mode="json"))
    else:
        _show_set(norms, common.lang)
        show_titled(edges_table(norms, common.lang))
    warn(text("cohort.kept", common.lang, name=norms.name))


def _parse_cuts(typed: list[str] | None) -> dict[Factor, float]:
    cuts: dict[Factor, float] = {}
    for entry in typed or ():
        name, _, percentile = entry.partition("=")
        factor = next((factor for factor in FACTORS if factor == name.strip().lower().replace("-", "_")), None)
        if factor is None or factor in cuts:
            raise UsageError("cohort.bad_cut", typed=entry)
        try:
            cuts[factor] = float(percentile.replace(",", "."))
        except ValueError as error:
            raise UsageError("cohort.bad_cut", typed=entry) from error
    return cuts


def _show_set(norms: "NormSet", lang: Language) -> None:
    from reports.cohort_tables import set_description
    from reports.terms import norms_label

    show(text("cli.norms_line", lang, norms=norms_label(norms.summary, lang)))
    show(set_description(norms, lang))


def _show_comparison(comparison: "Comparison", lang: Language) -> None:
    from reports.cohort_forecast import forecast_lead, forecast_summary
    from reports.cohort_tables import change_summary, cuts_table, flagged_table

    _show_set(comparison.new, lang)
    show_titled(cuts_table([*comparison.old, comparison.new], lang))
    show_titled(flagged_table(comparison, lang))
    show()
    show(change_summary(comparison, lang, render))
    for forecast in comparison.shown_forecasts:
        show(f"{forecast_lead(forecast, lang)}. {forecast_summary(forecast, lang)}")


def _show_build(build: "Build", lang: Language) -> None:
    from reports.cohort_tables import structure_summary, suspects_table

    _show_comparison(build.comparison, lang)
    if build.structure:
        show(structure_summary(build.structure, lang))
    if build.suspects:
        show_titled(suspects_table(build.suspects, lang, render))
    elif build.suspects is not None:
        show(text("cohort.no_suspects", lang))
