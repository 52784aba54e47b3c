import io
import zipfile
from datetime import date, datetime, timedelta

import pytest

from norms.messages import UserError
from screening.formats import limits
from screening.formats.rows import read_rows
from tests.screening.formats.samples import ENDS, RR, commas, rows, series, xlsx


def column(values, name="RR"):
    return [[name], *([value] for value in values)]


def test_a_sheet_is_a_table_like_any_other(read):
    times = [datetime(2024, 3, 1, 9) + timedelta(seconds=end) for end in ENDS]
    cells = [["Протокол"], [], [None, "Время", "КИ, с"], *zip([None] * 400, times, commas(RR / 1000), strict=True)]
    recording = read(xlsx(Заметки=[["текст"]], Данные=cells))
    assert recording.intervals.rr_ms.tolist() == RR.tolist()
    assert not recording.intervals.after_gap.any()
    assert (recording.source.channel, recording.source.started_at.date()) == ("Данные!КИ, с", date(2024, 3, 1))


@pytest.mark.parametrize("day", [date(2024, 3, 1), date(1899, 12, 31)], ids=["dated", "times of day"])
def test_a_sheets_clock_may_pass_midnight(read, day):
    start = datetime(day.year, day.month, day.day) + timedelta(days=1, seconds=-int(ENDS[100]))
    times = [start + timedelta(seconds=int(end)) for end in ENDS]
    intervals = read(xlsx(a=[["time", "RR"], *zip(times, RR.tolist(), strict=True)])).intervals
    assert (intervals.rr_ms.tolist(), intervals.after_gap.any()) == (RR.tolist(), False)


def test_excels_escape_for_a_carriage_return_is_not_text(read):
    content = xlsx(a=column([f"{value}_x000D_" for value in RR.tolist()], name="RR,_x000D_\nms"))
    assert read(content).intervals.rr_ms.tolist() == RR.tolist()


def test_the_stage_or_the_user_picks_among_sheets(read, refusal):
    other = series(seed=9)
    content = xlsx(Лёжа=column(RR), После=column(other))
    assert read(content, stage="post").intervals.rr_ms.tolist() == other.tolist()
    assert read(content, channel="после!rr").intervals.rr_ms.tolist() == other.tolist()
    assert refusal(content).values["sheets"] == ["Лёжа", "После"]
    assert refusal(content, stage="pre").key == "formats.which_sheet"


def test_a_workbook_that_unpacks_past_the_limit_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", limits.MEGABYTE)
    content = io.BytesIO(xlsx(a=column(RR)))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", " " * 2 * limits.MEGABYTE)
    assert refusal(content.getvalue()).key == "formats.too_large"


def test_a_cut_workbook_is_named_as_damaged(refusal):
    assert refusal(xlsx(a=column(RR))[:3000], name="a.xlsx").key == "formats.damaged"


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [("FILE_BYTES", 99, "too_large"), ("INTERVALS", 99, "too_many"), ("DAYS", 0, "too_long")],
)
def test_a_file_past_a_limit_is_refused(refusal, monkeypatch, limit, value, cause):
    monkeypatch.setattr(limits, limit, value)
    assert refusal(rows(RR)).key == f"formats.{cause}"


ROSTER = [["ФИО", "Дата рождения", "Рост"], ["Ёлкина, Анна", "1990-05-01", "1.7"], ["Петров Иван", "1985-12-31", "2"]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "utf-16"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "   "])
def test_rows_are_the_same_however_the_table_was_saved(tmp_path, separator, encoding):
    quoted = [[f'"{cell}"' if "," in cell and separator == "," else cell for cell in row] for row in ROSTER]
    (path := tmp_path / "a.csv").write_bytes("\r\n".join(map(separator.join, quoted)).encode(encoding))
    assert read_rows(path) == ROSTER


def test_rows_of_a_workbook_have_iso_dates_and_plain_numbers(tmp_path):
    cells = [ROSTER[0], ["Ёлкина, Анна", date(1990, 5, 1), 1.7], ["Петров Иван", datetime(1985, 12, 31), 2.0]]
    (path := tmp_path / "a.xlsx").write_bytes(xlsx(empty=[], people=cells))
    assert read_rows(path) == ROSTER


def test_a_quoted_cell_may_hold_a_line_break_but_must_end(tmp_path):
    (path := tmp_path / "a.csv").write_text('id;note\n1;"two\nlines"\n2;x\n', encoding="utf-8")
    assert read_rows(path) == [["id", "note"], ["1", "two\nlines"], ["2", "x"]]
    path.write_text('id;note\n1;"open\n2;x\n', encoding="utf-8")
    with pytest.raises(UserError) as raised:
        read_rows(path)
    assert raised.value.message.values["line"] == 2
