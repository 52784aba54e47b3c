from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from norms.messages import UsageError
from screening.support.files import safe_name
from screening.support.typed_values import day_comes_first, parse_age, parse_date, parse_range, parse_sex


@pytest.mark.parametrize(
    "typed",
    [
        *("1994-03-05", "1994/3/5", "05.03.1994", "5.3.94", " 05. 03. 1994 г. ", "05,03,1994", "19940305", "05031994"),
        *("5 марта 1994 года", "5 МАР 1994", "March 5th, 1994", "5-Mar-94", "34398", "1994-03-05T00:00:00"),
        *("05.03.1994 0:00", "05.03.1994 г.р."),
    ],
)
def test_a_date_reads_as_people_type_it(typed):
    assert parse_date(typed) == date(1994, 3, 5)


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        ("05/03/1994", "typed.two_dates"),
        ("31.02.1994", "typed.bad_date"),
        ("1994", "typed.bad_date"),
        ("03.25.1994", "typed.bad_date"),
        ("01.01.2999", "typed.future_date"),
    ],
)
def test_a_date_with_two_readings_or_none_is_refused(typed, key):
    with pytest.raises(UsageError) as refused:
        parse_date(typed)
    assert refused.value.message.key == key


def test_other_dates_in_a_table_settle_the_order():
    assert parse_date("05/03/1994", day_first=day_comes_first(["25/03/1990", "x"])) == date(1994, 3, 5)
    assert parse_date("05/03/1994", day_first=day_comes_first(["03/25/1990"])) == date(1994, 5, 3)
    assert day_comes_first(["03/25/1990", "25/03/1990"]) is None


def test_sex_age_and_ranges_read_in_both_languages():
    assert [parse_sex(typed) for typed in ("M", "м", "Муж.", "Ж", "female", " ")] == ["m", "m", "m", "f", "f", None]
    assert [parse_age(typed) for typed in ("31", "31 год", "31,0", "")] == [31, 31, 31, None]
    assert [parse_range(typed) for typed in ("600-1200", "10:00–20:00", "0,5-")] == [
        (600, 1200),
        (600, 1200),
        (0.5, None),
    ]


@given(
    st.text("0123456789./-:, мартT²٣", max_size=14), st.sampled_from([parse_date, parse_age, parse_sex, parse_range])
)
def test_any_typing_gives_a_value_or_a_usage_error(typed, parse):
    try:
        assert parse(typed) is not None or not typed.strip(" .")
    except UsageError as error:
        assert error.message.values["typed"] == typed


@pytest.mark.parametrize(
    ("typed", "name"),
    [("../a:b", "_a_b"), ("CON", "_CON"), ("nul.txt", "_nul.txt"), ("Ёлкина. ", "Ёлкина"), ("..", "_")],
)
def test_users_text_becomes_one_file_name_that_windows_accepts(typed, name):
    assert safe_name(typed) == name
