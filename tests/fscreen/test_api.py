import pickle
from datetime import date, datetime, timedelta

import pytest

import fscreen
from norms.sets import Group
from tests.simulated import STAGE_FACTORS, write_rr

RR_MS = fscreen.simulate_rr(**STAGE_FACTORS["supine"])


@pytest.fixture
def rest(tmp_path):
    return write_rr(tmp_path / "rest.txt", RR_MS)


def ages_warned_of(file, person):
    norms = fscreen.load_norms().model_copy(update={"group": Group(age_from=20, age_to=30)})
    warnings = fscreen.analyze(file, norms=norms, person=person).warnings
    return [warning.values["age"] for warning in warnings if warning.key == "assess.other_age"]


def test_a_birth_date_gives_the_age_in_place_of_a_stated_one(rest):
    assert ages_warned_of(rest, fscreen.Person(birth_date=date(date.today().year - 70, 1, 1), age=25)) == [70]
    assert ages_warned_of(rest, fscreen.Person(birth_date=date(date.today().year - 25, 1, 1), age=70)) == []


def test_the_age_is_that_on_the_day_of_the_recording(tmp_path):
    moment, lines = datetime(2010, 6, 14, 9), ["Phone timestamp;RR-interval [ms]"]
    for rr_ms in RR_MS:
        moment += timedelta(milliseconds=rr_ms)
        lines.append(f"{moment.isoformat(timespec='milliseconds')};{rr_ms:.0f}")
    file = tmp_path / "simulated_RR.txt"
    file.write_text("\n".join(lines))
    assert ages_warned_of(file, fscreen.Person(birth_date=date(1970, 6, 15))) == [39]


def test_a_birth_date_after_the_recording_is_refused(rest):
    with pytest.raises(fscreen.UserError, match="does not fit the screening date"):
        fscreen.analyze(rest, person=fscreen.Person(birth_date=date.today() + timedelta(days=2)))


@pytest.mark.parametrize(
    ("slip", "start"),
    [
        (lambda: fscreen.Settings(window=100), "There is no window length 100. Choose one of 256, 128, 64, 32, 16."),
        (lambda: fscreen.Settings(coupling={"pr_ms": -1}), "The PR interval (--pr-ms) is -1, "),
        (lambda: fscreen.StageInput(file="a.txt", from_s=9, to_s=1), "a.txt: a time range must start"),
        (lambda: fscreen.Person(birth_date=date(2001, 1, 1)).on(date(2000, 1, 1)), "The birth date 2001-01-01 "),
        (lambda: fscreen.analyze("absent.txt"), "absent.txt: "),
    ],
)
def test_a_user_error_is_a_sentence_wherever_it_is_raised(slip, start):
    with pytest.raises(fscreen.UserError) as caught:
        slip()
    assert str(caught.value).startswith(start)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_an_error_with_a_callers_own_text_keeps_it():
    assert str(fscreen.UserError("No such shift. Check the list.")) == "No such shift. Check the list."
