"""`record --check`: a minute with the lab's own device."""

from contextlib import closing
from pathlib import Path

import typer

from fscreen.cli.framework import FAILED
from fscreen.cli.output import show, warn
from reports.wording import Language, render, text
from screening.sensors.check import check_sensor
from screening.sensors.plan import Plan, open_sensor
from screening.support.files import refuse_other_kind, write_file


def run_check(plan: Plan, report: Path, lang: Language) -> None:
    refuse_other_kind(report, ".json")
    warn(text("sensor_check.about", lang))
    with closing(open_sensor(plan, {})) as sensor:
        found = check_sensor(sensor)
    for line in (text(f"sensor_check.{found.verdict}", lang), *(render(finding, lang) for finding in found.findings)):
        show(line)
    write_file(report, found.model_dump_json(indent=1).encode())
    warn(text("cli.written", lang, file=report))
    if found.verdict == "unsuitable":
        raise typer.Exit(FAILED)
