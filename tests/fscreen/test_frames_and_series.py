import numpy as np
import pandas as pd
import pytest

import fscreen
from screening.simulation.intervals import simulate_rr
from tests.command_line import run, run_json
from tests.simulated import STAGE_FACTORS, simulated_screening, write_rr

RR_MS = simulate_rr(**STAGE_FACTORS["post"])
FRAMES = (fscreen.screenings_frame, fscreen.windows_frame, fscreen.beats_frame)


@pytest.fixture
def faulty(tmp_path):
    """A missed beat at interval 100, and 20 seconds without a beat after interval 400."""
    rr_ms = [*RR_MS[:100], RR_MS[100] + RR_MS[101], *RR_MS[102:400], 20_000, *RR_MS[400:]]
    return write_rr(tmp_path / "faulty.txt", rr_ms)


def test_a_screening_is_a_row_a_stage():
    frame = fscreen.screenings_frame([simulated_screening(), simulated_screening({"pre": RR_MS})])
    assert frame.state.fillna("").tolist() == ["FS1", "FS4", "FS3", "", "FS3", ""]
    assert frame.change_mean_nn.fillna("").tolist()[:3] == ["", "down", "up"]
    assert frame.mean_nn[:3].tolist() == pytest.approx([900, 680, 810], rel=0.01)
    assert (frame.id[0], frame.date[0], frame.reason[3]) == (
        "sim-1",
        pd.Timestamp(2026, 3, 2),
        "This stage was not recorded.",
    )
    assert frame[["standard_rmssd", "age_percentile_b1", "class_share"]].iloc[0].notna().all()


def test_the_windows_average_to_the_stages_indices():
    screening = simulated_screening()
    means = fscreen.windows_frame(screening).groupby("stage").sdnn.mean().to_dict()
    assert means == pytest.approx({stage: found.indices["sdnn"] for stage, found in screening.stages.items()})


def test_the_beats_are_the_corrected_ones_with_their_marks(faulty):
    frame = fscreen.beats_frame(fscreen.analyze(faulty))
    assert (np.flatnonzero(frame.corrected).tolist(), np.flatnonzero(frame.after_gap).tolist()) == ([100, 101], [400])
    assert frame.nn_ms[~frame.corrected].tolist() == np.delete(RR_MS, [100, 101]).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("make", FRAMES)
def test_columns_and_types_do_not_depend_on_the_content(make, faulty):
    assert make([]).dtypes.equals(make(simulated_screening()).dtypes)
    assert make([]).dtypes.equals(make(fscreen.analyze(faulty)).dtypes)


def test_a_summary_or_a_file_name_is_refused_not_taken_for_empty():
    with pytest.raises(ValueError, match=r"Lab\.result"):
        fscreen.beats_frame(simulated_screening().without_curves())
    with pytest.raises(TypeError, match="not str"):
        fscreen.windows_frame("supine.txt")


@pytest.mark.slow
def test_the_exported_table_reads_back_with_its_gap(faulty, tmp_path):
    first = fscreen.analyze(faulty)
    fscreen.write_corrected(first, tmp_path / "nn.csv")
    again = fscreen.analyze(tmp_path / "nn.csv")
    assert (again.quality.corrected, again.quality.gaps) == (0, 1)
    assert again.standard.rmssd == pytest.approx(first.standard.rmssd, rel=0.002)
    assert run("corrected", faulty).stdout.splitlines() == (tmp_path / "nn.csv").read_text().splitlines()


def test_a_plain_list_warns_that_it_hides_a_gap(faulty, tmp_path):
    assert "cannot show the recording's gaps (1)" in run("corrected", faulty, "--out", tmp_path / "nn.txt").stderr
    assert len(np.loadtxt(tmp_path / "nn.txt")) == len(RR_MS)


def test_the_export_never_replaces_its_input_or_takes_another_ending(faulty, tmp_path):
    before = faulty.read_bytes()
    assert all(run("corrected", faulty, "--out", out).exit_code for out in (faulty, tmp_path / "nn.pdf"))
    assert (faulty.read_bytes(), (tmp_path / "nn.pdf").exists()) == (before, False)


@pytest.mark.slow
def test_analyze_gives_the_standard_values_and_can_detrend_them(faulty):
    plain, detrended = (run_json("analyze", faulty, *flags)["standard"] for flags in ([], ["--detrend", 500]))
    assert (plain["detrend_lambda"], detrended["detrend_lambda"]) == (None, 500)
    assert detrended["vlf"] < plain["vlf"] / 2
