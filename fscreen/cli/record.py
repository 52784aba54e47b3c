"""`record`: a screening from a live source."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fscreen.cli.framework import FAILED, command, group, option
from fscreen.cli.options import (
    AgeOption,
    AsJson,
    BirthDateOption,
    Common,
    NameOption,
    PdfOption,
    ReadingOptions,
    SexOption,
)
from fscreen.cli.output import show_table, warn
from fscreen.cli.questions import Separate
from fscreen.cli.screen import StageOptions, present
from norms.messages import UsageError
from reports.wording import Language, text

if TYPE_CHECKING:
    from screening.sensors.plan import Plan

app = group("cli.about")


@dataclass(frozen=True)
class PlanOptions:
    bluetooth: Annotated[str | None, option("record.help_bluetooth", "--bluetooth", metavar="ADDRESS")] = None
    lsl: Annotated[str | None, option("record.help_lsl", "--lsl", metavar="STREAM")] = None
    simulator: Annotated[bool, option("record.help_simulator", "--simulator")] = False
    speed: Annotated[float | None, option("record.help_speed", "--speed", metavar="N")] = None
    minutes: Annotated[list[str] | None, option("record.help_minutes", "--minutes", metavar="N")] = None
    paced_minutes: Annotated[str | None, option("record.help_paced", "--paced-minutes", metavar="N")] = None
    group_name: Annotated[str | None, option("journal.cli_group", "--group", metavar="NAME")] = None

    def over(self, kept: "Plan", reading: ReadingOptions, *, replay: bool) -> "Plan":
        """The plan of an unfinished screening, with whatever is given anew."""
        from screening.protocol import STAGES
        from screening.sensors.plan import Plan, parse_number

        sources = {"bluetooth": self.bluetooth, "lsl": self.lsl, "simulator": self.simulator, "replay": replay}
        chosen = [kind for kind, given in sources.items() if given]
        if len(chosen) > 1 or not (chosen or kept.address or kept.source == "simulator"):
            raise UsageError("record.one_source")
        fields = kept.model_dump()
        fields["group"] = self.group_name or kept.group
        fields["seconds"] = Plan().seconds | kept.seconds  # a replay may have had fewer stages
        if chosen:
            address = f"{self.lsl}/{reading.channel}" if self.lsl and reading.channel else self.lsl or self.bluetooth
            fields |= {"source": chosen[0], "address": address or "", "speed": 1.0}
            fields |= {"breathing": reading.resp or "" if self.lsl else "", "signal": reading.signal}
        if self.speed is not None:
            if fields["source"] in ("bluetooth", "lsl"):
                raise UsageError("record.speed_of_device")
            fields["speed"] = self.speed
        if self.minutes:
            if len(self.minutes) not in (1, len(STAGES)):
                raise UsageError("record.minutes_count")
            typed = zip(STAGES, self.minutes * len(STAGES), strict=False)
            fields["seconds"] |= {stage: 60 * parse_number(minutes) for stage, minutes in typed}
        if self.paced_minutes:
            fields["seconds"]["paced"] = 60 * parse_number(self.paced_minutes)
        return Plan.model_validate(fields)


@command(app, "record", "record.help")
def record(
    common: Common,
    planned: PlanOptions,
    replayed: StageOptions,
    reading: ReadingOptions,
    person_id: Annotated[str | None, option("record.help_id", "--id")] = None,
    name: NameOption = None,
    sex: SexOption = None,
    age: AgeOption = None,
    birth_date: BirthDateOption = None,
    find: Annotated[Literal["bluetooth", "lsl"] | None, option("record.help_find", "--find")] = None,
    unattended: Annotated[bool, option("record.help_yes", "--yes")] = False,
    finish: Annotated[bool, option("record.help_finish", "--finish")] = False,
    discard: Annotated[bool, option("record.help_discard", "--discard")] = False,
    check: Annotated[Path | None, option("sensor_check.help", "--check", metavar="FILE")] = None,
    pdf: PdfOption = None,
    as_json: AsJson = False,
    separate: Separate = False,
) -> None:
    from fscreen.cli.record_guide import Guide
    from fscreen.lab import people
    from fscreen.lab.last_choices import last_plan, remember_plan
    from screening.results import Person
    from screening.sensors.plan import Plan
    from screening.sensors.session import connected
    from screening.sensors.unfiled_takes import Folder
    from screening.support.files import write_file
    from screening.support.typed_values import parse_date

    lab, lang = common.lab, common.lang
    if find:
        _list_devices(find, lang)
        return
    last = last_plan(lab.archive)
    # Only the device: a script that gives no lengths expects the usual ten minutes, and never practice unasked.
    usual = last.model_copy(update={"seconds": Plan().seconds}) if last.address else Plan()
    if check:
        from fscreen.cli.sensor_check import run_check

        run_check(planned.over(usual, reading, replay=False), check, lang)
        return
    if not (person_id or "").strip() or (finish and discard):
        raise UsageError("record.finish_or_discard" if finish and discard else "record.no_id")
    person = Person(id=person_id, name=name, sex=sex, age=age, birth_date=parse_date(birth_date))
    files = replayed.inputs(reading) if replayed != StageOptions() else {}
    known = lab.person(person.id or "") if finish or discard else people.find(lab.archive, person.id or "")
    kept = Plan.kept_in(Folder(lab.archive, known.key), otherwise=usual) if known else usual
    plan = None if finish or discard else planned.over(kept, reading, replay=bool(files))
    if plan or not known:  # only now, so that a wrong option leaves no new person behind
        known = people.enrol(lab.archive, person, separate=separate)
    with Folder(lab.archive, known.key) as folder:
        if discard:
            folder.discard()
            warn(text("record.discarded", lang))
            return
        if plan:
            with connected(folder, plan, files) as recorder:
                if plan.address:
                    remember_plan(lab.archive, plan)
                if not Guide(recorder, lang, unattended=unattended).lead():
                    warn(text("record.left_unfinished", lang, id=known.id))
                    raise typer.Exit(FAILED)
        else:
            for part in folder.unfinished():
                folder.keep(part)
        recorded = folder.finished()
        filed = folder.file(person, lab.screen, group=planned.group_name or kept.group)
    warn(text("cli.saved", lang, key=filed.screening, folder=lab.archive.folder))
    present(filed.assessed, lang, as_json=as_json)
    if pdf:
        write_file(pdf, lab.report(filed.result, lang=lang))
        warn(text("cli.written", lang, file=pdf))
    if any(result.state is None for stage, result in filed.assessed.stages.items() if stage in recorded):
        raise typer.Exit(FAILED)


def _list_devices(kind: Literal["bluetooth", "lsl"], lang: Language) -> None:
    from screening.sensors.plan import find_devices

    warn(text("record.searching", lang))
    rows = [[found.address, found.name] for found in find_devices(kind)]
    show_table([[text("record.address", lang), text("record.device", lang)], *rows])
