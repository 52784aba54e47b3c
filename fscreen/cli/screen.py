"""`screen` and `demo`: one person's three stages."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fscreen.cli.analyze import WindowsCsv
from fscreen.cli.framework import FAILED, command, group, option
from fscreen.cli.options import (
    AgeOption,
    AnalysisOptions,
    AsJson,
    BirthDateOption,
    Common,
    NameOption,
    NormsName,
    PdfOption,
    ReadingOptions,
    SexOption,
)
from fscreen.cli.output import show_json, warn
from fscreen.cli.questions import Separate, ask_first
from norms.messages import UsageError
from reports.wording import Language, text

if TYPE_CHECKING:
    from screening.protocol import Part
    from screening.results import Person, Screening
    from screening.visit import StageInput

app = group("cli.about")
StandardPage = Annotated[bool, option("journal.cli_standard", "--standard")]


@dataclass(frozen=True)
class PersonOptions:
    name: NameOption = None
    sex: SexOption = None
    birth_date: BirthDateOption = None
    position: Annotated[str | None, option("journal.cli_position", "--position")] = None
    department: Annotated[str | None, option("journal.cli_department", "--department")] = None
    pacemaker: Annotated[bool | None, option("journal.cli_pacemaker", "--pacemaker/--no-pacemaker")] = None

    def person(self, person_id: str | None, *, age: int | None = None) -> "Person":
        from screening.results import Person
        from screening.support.typed_values import parse_date

        return Person(id=person_id, age=age, **vars(self) | {"birth_date": parse_date(self.birth_date)})


@dataclass(frozen=True)
class StageOptions:
    supine: Annotated[Path | None, option("cli.supine", "--supine", metavar="FILE", readable=False)] = None
    pre: Annotated[Path | None, option("cli.pre", "--pre", metavar="FILE", readable=False)] = None
    post: Annotated[Path | None, option("cli.post", "--post", metavar="FILE", readable=False)] = None
    paced: Annotated[Path | None, option("cli.paced", "--paced", metavar="FILE", readable=False)] = None
    recording: Annotated[Path | None, option("cli.recording", "--recording", metavar="FILE", readable=False)] = None
    supine_range: Annotated[str | None, option("cli.range", "--supine-range", metavar="FROM-TO")] = None
    pre_range: Annotated[str | None, option("cli.range", "--pre-range", metavar="FROM-TO")] = None
    post_range: Annotated[str | None, option("cli.range", "--post-range", metavar="FROM-TO")] = None
    paced_range: Annotated[str | None, option("cli.range", "--paced-range", metavar="FROM-TO")] = None

    def inputs(self, reading: ReadingOptions) -> "dict[Part, StageInput]":
        """With --recording, the stages are those that have a range, or all three if none has."""
        from screening.protocol import PARTS, STAGES
        from screening.support.typed_values import parse_range

        ranges = {part: parse_range(typed) for part in PARTS if (typed := getattr(self, f"{part}_range"))}
        inputs = {}
        for part in PARTS:
            from_recording = part in (ranges if ranges.keys() & STAGES else (*STAGES, *ranges))
            if file := getattr(self, part) or (self.recording if from_recording else None):
                given = reading.of(file)
                span = dict(zip(("from_s", "to_s"), ranges[part], strict=True)) if part in ranges else {}
                inputs[part] = given.model_copy(update=span)
            elif part in ranges:
                raise UsageError("cli.range_without_file", stage=part)
        if not inputs.keys() & STAGES:
            raise UsageError("cli.no_stage")
        return inputs


@command(app, "screen", "cli.screen")
def screen_person(
    stages: StageOptions,
    common: Common,
    analysis: AnalysisOptions,
    reading: ReadingOptions,
    details: PersonOptions,
    person_id: Annotated[str | None, option("cli.id", "--id")] = None,
    age: AgeOption = None,
    day: Annotated[str | None, option("cli.date", "--date", metavar="DATE")] = None,
    group_name: Annotated[str | None, option("journal.cli_group", "--group", metavar="NAME")] = None,
    specialist: Annotated[str | None, option("cli.specialist", "--specialist", metavar="NAME")] = None,
    conclusion: Annotated[str | None, option("cli.conclusion", "--conclusion")] = None,
    pdf: PdfOption = None,
    as_json: AsJson = False,
    norms: NormsName = None,
    windows_csv: WindowsCsv = None,
    standard: StandardPage = False,
    separate: Separate = False,
) -> None:
    from fscreen.lab.filing import file_screening
    from reports.tables import window_rows, write_table
    from screening.support.files import refuse_inputs, write_file
    from screening.support.typed_values import parse_date
    from screening.visit import Visit

    lab, lang = common.lab, common.lang
    person = details.person(person_id, age=age)
    visit = Visit(
        inputs=stages.inputs(reading),
        person=person,
        date=parse_date(day),
        group=group_name,
        settings=analysis.settings,
        specialist=specialist,
        conclusion=conclusion,
    )
    refuse_inputs([reading.resp_file, *(given.file for given in visit.inputs.values())], pdf, windows_csv)
    screening, norm_set = lab.assess(visit, norms=common.named_norms(norms))
    readable = screening.readable
    filed = None
    if person.id and readable:
        check = lab.check(visit, screening)
        if not (separate or check.refusal or check.like_id):  # saving refuses those two
            ask_first(check.questions, lang)
        filed = file_screening(lab.archive, visit, screening, norm_set, separate=separate, norms_named=bool(norms))
        screening = filed.assessed
        warn(
            text("cli.saved" if filed.new else "cli.saved_before", lang, key=filed.screening, folder=lab.archive.folder)
        )
    present(screening, lang, as_json=as_json)
    if filed:
        warn_of_withheld(common, filed.screening)
    if pdf and filed:
        write_stored_report(common, filed.result, pdf, standard=standard)
    elif pdf and readable:
        from reports.pdf.person import person_report

        write_file(pdf, person_report(screening, lang, standard=standard))
        warn(text("cli.written", lang, file=pdf))
    if windows_csv and readable:
        write_table(windows_csv, window_rows(screening.parts.items()), lang=None)
    if any(result.state is None for stage, result in screening.stages.items() if stage in visit.inputs):
        raise typer.Exit(FAILED)


@command(app, "demo", "cli.demo")
def demo(
    common: Common, out: Annotated[Path, option("cli.demo_out", "--out", metavar="DIR")] = Path("fscreen-demo")
) -> None:
    from fscreen.api import load_norms, write_report
    from fscreen.demo import write_demo_stages
    from screening.assess.whole_visit import assess_visit

    screening = assess_visit(write_demo_stages(out, common.lang), load_norms())
    report = out / "demo_report.pdf"
    write_report(screening, report, lang=common.lang)
    present(screening, common.lang, as_json=False)
    warn(text("cli.written", common.lang, file=report))


def present(screening: "Screening", lang: Language, *, as_json: bool) -> None:
    from fscreen.cli.results import show_screening, warn_of_screening
    from reports.public_json import to_json

    if as_json:
        show_json(to_json(screening, lang=lang))
    elif screening.readable:
        show_screening(screening, lang)
    warn_of_screening(screening, lang)


def write_stored_report(common: Common, result: int, pdf: Path, *, standard: bool = False) -> None:
    from screening.support.files import write_file

    write_file(pdf, common.lab.report(result, lang=common.lang, standard=standard, mark_superseded=True))
    common.lab.log_report(result)
    warn(text("cli.written", common.lang, file=pdf))


def warn_of_withheld(common: Common, screening: int) -> None:
    if words := common.lab.withheld_conclusion(screening):
        warn(text("journal.cli_withheld", common.lang, words=words))
