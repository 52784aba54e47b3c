"""`norms`: seeing the sets, and choosing those in use."""

from pathlib import Path
from typing import Annotated

from fscreen.cli.cohort_options import show_titled
from fscreen.cli.framework import argument, command, group, option
from fscreen.cli.options import AgeOption, AsJson, Common, NormsName, OnlyWindow, SexOption
from fscreen.cli.output import show, show_json, show_table, warn
from norms.messages import UsageError
from reports.wording import text

app = group("cli.norms_about")


@command(app, "list", "cli.norms_list")
def list_sets(common: Common, as_json: AsJson = False) -> None:
    from fscreen.lab.norm_sets import lab_sets
    from reports.terms import NO_VALUE, group_label, norms_label

    sets, in_use = lab_sets(common.lab)
    if as_json:
        show_json([s.model_dump(mode="json", exclude={"windows"}) | {"in_use": s in in_use} for s in sets])
        return
    lang = common.lang
    rows = [
        [
            norms_label(norms.summary, lang),
            text("cli.yes", lang) if norms in in_use else "",
            group_label(norms.group, lang),
            str(norms.origin.people or NO_VALUE),
            str(norms.origin.created or NO_VALUE),
        ]
        for norms in sets
    ]
    show_table([[text(f"cli.column_{key}", lang) for key in ("norms", "in_use", "group", "people", "made")], *rows])


@command(app, "show", "cli.norms_show")
def show_set(
    common: Common,
    name: Annotated[str | None, argument("cli.norms", metavar="[NAME_OR_FILE]")] = None,
    window: OnlyWindow = None,
    norms: NormsName = None,
    sex: SexOption = None,
    age: AgeOption = None,
    as_json: AsJson = False,
) -> None:
    from reports.cohort_tables import cuts_table, edges_table, set_description
    from reports.terms import norms_label
    from screening.results import Person

    chosen, lang = common.lab.norms(name or norms, person=Person(sex=sex, age=age)).only(window), common.lang
    if as_json:
        show_json(chosen.model_dump(mode="json"))
        return
    show(text("cli.norms_line", lang, norms=norms_label(chosen.summary, lang)))
    show(set_description(chosen, lang))
    show_titled(edges_table(chosen, lang))
    show_titled(cuts_table([chosen], lang))


@command(app, "use", "cli.norms_use")
def use_sets(
    common: Common,
    names: Annotated[list[str] | None, argument("cli.norms_use_names", metavar="[NAME_OR_FILE]...")] = None,
    back: Annotated[bool, option("cli.norms_back", "--back")] = False,
    alongside: Annotated[bool, option("forecast.alongside", "--alongside")] = False,
) -> None:
    from fscreen.lab import norm_sets
    from reports.terms import group_label, norms_label

    if back == bool(names) or (back and alongside):
        raise UsageError("cli.use_what")
    lab, lang = common.lab, common.lang
    chosen = norm_sets.use_sets(lab, names, alongside=alongside) if names else norm_sets.use_earlier_sets(lab)
    for norms in chosen:
        show(text("cli.now_in_use", lang, norms=norms_label(norms.summary, lang), group=group_label(norms.group, lang)))


@command(app, "export", "cli.norms_export")
def export_set(
    common: Common,
    name: Annotated[str, argument("cli.norms", metavar="NAME")],
    out: Annotated[Path | None, option("cli.norms_out", "--out", metavar="FILE.json")] = None,
) -> None:
    from norms.storage import dump_norms
    from screening.support.files import refuse_other_kind, write_file

    refuse_other_kind(out, ".json")
    norms = common.lab.norms(name)
    if out is None:
        show_json(norms.model_dump(mode="json"))
        return
    write_file(out, dump_norms(norms))
    warn(text("cli.written", common.lang, file=out))
