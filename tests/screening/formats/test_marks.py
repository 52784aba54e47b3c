import pytest

from norms.messages import UserError
from screening.formats.marks import stage_ranges
from screening.recording import Mark, Recording, Source
from tests.screening.formats.samples import ENDS, RR, edf, rows


def ranges(*marks):
    return stage_ranges(Recording(Source(file="a.edf", format="EDF"), marks=tuple(Mark(*mark) for mark in marks)))


def test_a_stage_lasts_for_its_duration_or_up_to_its_end_mark():
    found = ranges((10, "Supine", 700), (800, "перед тестом: начало"), (1500, "перед тестом: конец"), (1600, "A key"))
    assert found == {"supine": (10, 710), "pre": (800, 1500)}


def test_an_open_stage_ends_at_the_next_one_but_within_ten_minutes():
    found = ranges((0, "ЛЁЖА"), (300, "pre_start"), (2000, "PostTest"))
    assert found == {"supine": (0, 300), "pre": (300, 900), "post": (2000, 2600)}


@pytest.mark.parametrize("closing", ["stop", "Конец этапа", "test start", "Начало теста"])
def test_a_bare_end_or_the_test_itself_closes_an_open_stage(closing):
    assert ranges((0, "pre"), (50, "electrode off"), (400, closing)) == {"pre": (0, 400)}


def test_marks_that_name_no_stage_give_no_ranges():
    assert ranges((5, "Segment 1"), (9, "pressed")) == {}


@pytest.mark.parametrize(
    ("marks", "cause"),
    [
        ([(0, "supine"), (700, "supine")], "marked_twice"),
        ([(600, "supine end")], "end_without_start"),
        ([(0, "supine", 600), (300, "pre")], "overlap"),
        ([(0, "supine"), (0, "pre")], "overlap"),
    ],
)
def test_ambiguous_marks_are_refused(marks, cause):
    with pytest.raises(UserError) as raised:
        ranges(*marks)
    assert raised.value.message.key == f"formats.{cause}"


def test_edf_annotations_name_the_stages(read):
    recording = read(edf(marks=[(1, None, "лёжа"), (8, 5, "после")]))
    assert stage_ranges(recording) == {"supine": (1, 8), "post": (8, 13)}


@pytest.mark.parametrize(
    "text",
    [
        rows(["лёжа", *RR[:150], "после", *RR[150:]]),
        rows(["RR", "лёжа", *RR[:150], "# после", *RR[150:]]),
        rows(["лёжа"] * 150 + ["после"] * 250, RR, separator=";", header="Этап;RR"),
        rows(ENDS, RR, ["supine"] + [""] * 149 + ["post"] + [""] * 249, header="time,RR,event"),
    ],
    ids=["headings", "comments", "stage column", "event column"],
)
def test_events_in_a_table_split_its_intervals_exactly(read, text):
    recording = read(text)
    parts = {
        stage: recording.intervals.between(*span).rr_ms.tolist() for stage, span in stage_ranges(recording).items()
    }
    assert parts == {"supine": RR[:150].tolist(), "post": RR[150:].tolist()}
