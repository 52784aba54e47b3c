"""A cohort's tables are worded once for the terminal, the pages and paper; only the first names flags."""

from norms.messages import say
from reports.cohort_tables import faults_table, left_out_line, suspects_table
from reports.wording import render
from screening.cohort.members import LeftOut
from tests.flags import FLAG

LEFT_OUT = [LeftOut(id="7", stage="pre", reason=say("detection.no_lead", file="a.edf"))]


def test_a_reason_for_leaving_out_names_a_field_on_paper():
    assert faults_table(LEFT_OUT, "en").rows[1][2].endswith("(“Channel”).")
    assert not FLAG.search(left_out_line(LEFT_OUT, "en"))


def test_the_note_on_suspects_names_its_flag_in_the_terminal_alone():
    assert "--leave-out" in suspects_table([], "en", render).note
    assert not FLAG.search(suspects_table([], "en").note)
