"""The `people` commands that concern the archive as a whole."""

from pathlib import Path
from typing import Annotated

from fscreen.cli.framework import argument, command, group, option
from fscreen.cli.options import Common
from fscreen.cli.output import show, show_table, warn
from reports.wording import render, text

app = group("cli.people_about")


@command(app, "export", "cli.people_export")
def export(
    common: Common,
    file: Annotated[Path, argument("cli.export_file", metavar="FILE")],
    no_names: Annotated[bool, option("cli.no_names", "--no-names")] = False,
) -> None:
    if damaged := common.lab.export(file, lang=common.lang, names=not no_names):
        warn(text("web_lab.export_damaged", common.lang, count=damaged))
    warn(text("cli.written", common.lang, file=file))


@command(app, "backup", "cli.people_backup")
def back_up(common: Common, file: Annotated[Path, argument("cli.backup_file", metavar="FILE")]) -> None:
    common.lab.back_up(file)
    warn(text("cli.written", common.lang, file=file))


@command(app, "restore", "cli.people_restore")
def restore(
    common: Common,
    file: Annotated[Path, argument("cli.backup_file", metavar="FILE")],
    keep_current: Annotated[Path | None, option("cli.keep_current", "--keep-current", metavar="FILE")] = None,
) -> None:
    common.lab.restore(file, keep_current_as=keep_current)
    warn(text("archive.log_restored", common.lang))


@command(app, "backups", "backups.cli_backups")
def daily_backups(
    common: Common,
    chosen: Annotated[Path | None, option("backups.cli_folder", "--folder", metavar="DIR")] = None,
    now: Annotated[bool, option("backups.cli_now", "--now")] = False,
) -> None:
    backups, lang = common.lab.backups, common.lang
    if chosen:
        backups.choose_folder(chosen)
    if now or backups.due:
        warn(text("cli.written", lang, file=backups.make()))
    if backups.last_made is None:
        warn(text("backups.none", lang))
    for one in backups.all():
        holds = text("backups.holds", lang, people=one.people, screenings=one.screenings)
        show(f"{one.made:%Y-%m-%d %H:%M}  {one.file}  {holds}")


@command(app, "salvage", "backups.cli_salvage")
def salvage(
    common: Common,
    keep_current: Annotated[Path | None, option("cli.keep_current", "--keep-current", metavar="FILE")] = None,
) -> None:
    from fscreen.lab.losses import compare_with_backup
    from reports.dates_and_shares import day

    backups, lang = common.lab.backups, common.lang
    kept = keep_current or backups.place_to_keep_current()
    warn(text("recovery.salvaged", lang, **vars(backups.salvage(keep_current_as=kept))))
    warn(text("backups.kept_as", lang, file=kept))
    if (compared := compare_with_backup(common.lab.archive)) is None:
        warn(text("recovery.not_compared", lang))
        return
    warn(text("recovery.compared", lang, when=day(compared.backup.made.date(), lang)))
    warn(text("recovery.lacking", lang, count=len(compared.losses)))
    for loss in compared.losses:
        show(f"{loss.person}: {text('recovery.screening', lang, key=loss.screening, day=day(loss.day, lang))}")
    if compared.losses:
        warn(text("recovery.take_in_workbench", lang))


@command(app, "log", "cli.people_log")
def show_log(
    common: Common, person_id: Annotated[str | None, argument("cli.person_id", metavar="[ID]")] = None
) -> None:
    lang = common.lang
    rows = [
        [
            f"{change.at:%Y-%m-%d %H:%M}",
            change.person_id or "",
            render(change.message, lang),
            ", ".join(filter(None, (change.worker, change.account))),
        ]
        for change in common.lab.changes(person_id or None)
    ]
    show_table([[text(key, lang) for key in ("tables.date", "tables.id", "cli.column_change", "web_lab.who")], *rows])


@command(app, "lab-name", "cli.people_lab_name")
def lab_name(common: Common, name: Annotated[str | None, argument("cli.lab_name", metavar="[NAME]")] = None) -> None:
    if name is not None:
        common.lab.set_name(name)
    show(common.lab.name() or "")


@command(app, "working", "journal.cli_working")
def working(
    common: Common, name: Annotated[str | None, argument("journal.cli_worker", metavar="[NAME]")] = None
) -> None:
    if name is not None:
        common.lab.set_worker(name)
    show(common.lab.worker() or "")
