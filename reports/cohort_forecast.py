"""The forecast for a choice of norms, worded once for the page, the terminal and paper."""

from collections import Counter

from reports.cohort_tables import Titled
from reports.dates_and_shares import day
from reports.terms import state_code, term
from reports.wording import Language, plain, text
from screening.cohort.forecast import Forecast, Outcome


def forecast_lead(forecast: Forecast, lang: Language) -> str:
    return text("forecast.for_own_group" if forecast.alongside else "forecast.for_everyone", lang)


def forecast_summary(forecast: Forecast, lang: Language) -> str:
    every = forecast.screenings
    changed = [one for one in every if one.before != one.after]
    people, people_changed = (len({one.id for one in some}) for some in (every, changed))
    counts = {"changed": len(changed), "screenings": len(every), "people": people, "people_changed": people_changed}
    by_set = "; ".join(f"{name} — {count}" for name, count in Counter(one.norms_after for one in every).items())
    outside, refused = sum(one.outside_group for one in every), sum(bool(one.refusal) for one in every)
    sentences = [
        text("forecast.summary", lang, **counts),
        text("forecast.by_set", lang, counts=by_set),
        text("forecast.outside_group", lang, count=outside) if outside else "",
        text("forecast.refused", lang, count=refused) if refused else "",
    ]
    return " ".join(filter(None, sentences))


def forecast_table(forecast: Forecast, lang: Language) -> Titled:
    """A row for each screening that would not simply stay as it is."""
    rows = [[*(text(f"cohort.{key}", lang) for key in ("id", "name", "date")), text("cli.column_norms", lang)]]
    rows[0].append(text("cohort.change", lang))
    for one in forecast.screenings:
        if one.refusal or (one.norms_before, one.before) != (one.norms_after, one.after):
            sets = " → ".join(dict.fromkeys((one.norms_before, one.norms_after)))
            rows.append([one.id, one.name or "", day(one.date, lang), sets, _change(one, lang)])
    return Titled(text("forecast.title", lang, choice=forecast_lead(forecast, lang)), rows, labels=5)


def _change(outcome: Outcome, lang: Language) -> str:
    if outcome.refusal:
        return plain(outcome.refusal, lang)
    moves = [
        f"{term(stage, lang)}: {state_code(before, lang)} → {state_code(outcome.after[stage], lang)}"
        for stage, before in outcome.before.items()
        if before != outcome.after[stage]
    ]
    return "; ".join(moves) or text("forecast.same_classes", lang)
