"""`analyze`, `beats` and `corrected`: single recordings."""

import os
import re
from pathlib import Path
from typing import Annotated

import typer

from fscreen.cli.framework import FAILED, argument, command, group, option
from fscreen.cli.options import AgeOption, AnalysisOptions, AsJson, Common, NormsName, ReadingOptions, SexOption
from fscreen.cli.output import show, show_json, warn
from norms.messages import UserError, printable
from reports.wording import render, text

app = group("cli.about")
WindowsCsv = Annotated[Path | None, option("cli.windows_csv", "--windows-csv", metavar="OUT")]


@command(app, "analyze", "cli.analyze")
def analyze_files(
    common: Common,
    analysis: AnalysisOptions,
    reading: ReadingOptions,
    files: Annotated[list[Path], argument("cli.files", metavar="FILE...", readable=False)],
    as_json: AsJson = False,
    norms: NormsName = None,
    sex: SexOption = None,
    age: AgeOption = None,
    windows_csv: WindowsCsv = None,
    standard: Annotated[bool, option("context.standard_option", "--standard")] = False,
) -> None:
    from fscreen.api import analyze
    from fscreen.cli.results import show_stages, show_standard, warn_of
    from reports.public_json import to_json
    from reports.tables import window_rows, write_table
    from screening.results import Person
    from screening.support.files import refuse_inputs

    files = [file for given in files for file in _matching(given)]
    refuse_inputs([reading.resp_file, *files], windows_csv)
    lang, person, settings = common.lang, Person(sex=sex, age=age), analysis.settings
    norm_set = common.lab.norms(norms, person=person)
    windows, classified = [], 0
    for file in files:
        name = printable(str(file))
        try:
            result = analyze(reading.of(file), norms=norm_set, settings=settings, person=person)
        except UserError as error:
            warn(render(error.message, lang))
            if as_json:
                show_json({"file": name, "error": render(error.message, lang)})
            continue
        if as_json:
            show_json(to_json(result, lang=lang))
        else:
            show_stages({name: result}, lang)
            if standard:
                show()
                show_standard({name: result}, lang)
            show()
        warn_of(name, result, lang)
        classified += result.state is not None
        windows += [(name, result)] if windows_csv else []
    if windows_csv and windows:
        write_table(windows_csv, window_rows(windows), lang=None)
    if classified < len(files):
        raise typer.Exit(FAILED)


@command(app, "beats", "cli.beats")
def list_beats(
    common: Common,
    reading: ReadingOptions,
    file: Annotated[Path, argument("cli.file", metavar="FILE", readable=False)],
) -> None:
    from screening.assess.loading import load_recording
    from screening.assess.stage import stage_intervals
    from screening.beats.cleaning import clean_beats
    from screening.beats.plausibility import implausibility

    recording = load_recording(file, reading.reading)
    beats = clean_beats(stage_intervals(recording, reading.from_s, reading.to_s))
    rows = zip(beats.original.end_s.tolist(), beats.original.rr_ms.tolist(), beats.labels.tolist(), strict=True)
    show("\n".join(["time_s,rr_ms,label", *(f"{end:.4f},{round(rr, 4):.10g},{label}" for end, rr, label in rows)]))
    for message in filter(None, (*recording.warnings, implausibility(beats) or beats.refusal, *beats.warnings)):
        warn(render(message, common.lang))


@command(app, "corrected", "context.corrected_command")
def export_corrected(
    common: Common,
    reading: ReadingOptions,
    file: Annotated[Path, argument("cli.file", metavar="FILE", readable=False)],
    out: Annotated[Path | None, option("context.corrected_out", "--out", metavar="OUT")] = None,
) -> None:
    from fscreen.api import analyze
    from reports.corrected_series import gap_count, series_bytes, series_ending
    from screening.support.files import refuse_inputs, write_file

    refuse_inputs([reading.resp_file, file], out)
    lang, ending = common.lang, series_ending(out) if out else ".csv"
    result = analyze(reading.of(file))
    content = series_bytes(result, ending)
    if out:
        write_file(out, content)
        warn(text("cli.written", lang, file=out))
    else:
        show("\n".join(content.decode().splitlines()))
    if ending == ".txt" and (count := gap_count(result)):
        warn(text("context.gaps_not_shown", lang, file=out, count=count))
    if result.reason:
        warn(render(result.reason, lang))


def _matching(given: Path) -> list[Path]:
    """Windows' shells pass `*.txt` on as it is."""
    if "*" not in given.name or os.path.lexists(given):
        return [given]
    pattern = re.compile(".*".join(map(re.escape, given.name.split("*"))), re.IGNORECASE)
    return sorted(file for file in given.parent.glob("[!.]*") if pattern.fullmatch(file.name)) or [given]
