import pytest

from norms.messages import UserError
from norms.sets import Origin
from norms.typed_table import parse_table
from reports.wording import LANGUAGES, render

HEADING = "0.1;2.3;15.9;30.9;69.1;84.1;97.7;99.9"
NN = "500;590;685;738;857;923;1070;1261"
SDNN = "14.6;21.8;31.3;37.6;54.3;65.2;94.2;140.7"
B1 = "-0.1;0.40;0.62;0.71;0.84;0.89;0.95;0.98"
PLAIN = f"Percentile;{HEADING}\nmean NN;{NN}\nSDNN;{SDNN}\nb1;{B1}"
CUTS = {"sdnn": 37.6, "b1": 0.71, "mean_nn": 738}


def rows_of(table):
    return [line.split(";") for line in table.splitlines()]


def parsed(table, **options):
    rows = rows_of(table) if isinstance(table, str) else table
    return parse_table(rows, file="edges.csv", name="typed", origin=Origin(kind="table"), **options)


def cuts(norms, length=256):
    return {factor: scale.cut for factor, scale in norms.windows[length].items()}


@pytest.mark.parametrize(
    "table",
    [
        PLAIN,
        PLAIN.replace("1070;1261", "1 070;1\xa0261,0"),
        PLAIN.replace("\n", "\n" + "---;" * 9 + "\n", 1),
        list(zip(*rows_of(PLAIN), strict=True)),
        f"Нормы лаборатории\n\nПоказатель;{HEADING}\nСредний NN, мс;{NN}\nSDNN (мс);{SDNN}\nb₁;{B1}".replace(".", ","),
        PLAIN.replace(HEADING, ";".join(f"P{p} %" for p in HEADING.split(";"))).replace("mean NN", "M_NN"),
        f"factor;{HEADING};cut\nmean_nn;{NN};738\nsdnn;{SDNN};\nb1;{B1};0.71\nTyped from the 2004 paper",
    ],
)
def test_a_table_is_read_however_it_is_laid_out(table):
    norms = parsed(table)
    assert (list(norms.windows), cuts(norms)) == ([256], CUTS)
    assert norms.windows[256]["b1"].edges[0] == -0.1


@pytest.mark.parametrize(
    "table",
    [
        f"Окно;Показатель;{HEADING}\n64;MNN;{NN}\n;SDNN;{SDNN}\n;b1;{B1}",
        f"Window length, beats;Index;{HEADING}\n64;MNN;{NN}\n64;SDNN;{SDNN}\n64;b1;{B1}",
        PLAIN.replace("Percentile", "Window 64"),
        PLAIN.replace("\n", "\nОкно 64\n", 1),
        f"Norms for windows of 64 intervals\n{PLAIN}",
        f"Нормы, 64 R-R\n\n{PLAIN}",
        [["Окно 64"], *zip(*rows_of(PLAIN), strict=True)],
    ],
)
def test_the_window_length_may_be_a_column_or_a_title(table):
    assert list(parsed(table).windows) == [64]


def test_blocks_give_several_lengths():
    norms = parsed(f"Window 256\n{PLAIN}\n\nWindow 128\n{PLAIN.replace('37.6', '35.4')}")
    assert (cuts(norms, 256)["sdnn"], cuts(norms, 128)["sdnn"]) == (37.6, 35.4)


def test_a_cut_between_two_edges_is_interpolated_unless_it_is_typed():
    assert cuts(parsed(PLAIN, cut_percentiles={"b1": 50}))["b1"] == pytest.approx(0.775)
    typed = PLAIN.replace("99.9", "99.9;Порог, мс") + ";0.78"
    assert cuts(parsed(typed, cut_percentiles={"b1": 50}))["b1"] == 0.78


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("800\n810\n790", "table_no_heading"),
        (PLAIN.replace("Percentile", "Window 16"), "table_no_heading"),
        (PLAIN.rpartition("\n")[0], "table_missing"),
        (f"{PLAIN}\nSDNN;{SDNN}", "table_twice"),
        (PLAIN.replace("SDNN", "RMSSD"), "table_bad_factor"),
        (PLAIN.replace("54.3", "5.43"), "table_not_rising"),
        (PLAIN.replace("54.3", "nan"), "table_not_number"),
        (PLAIN.removesuffix(";0.98"), "table_not_number"),
        (PLAIN.replace("Percentile", "Window 100"), "table_bad_length"),
        (f"N;Index;{HEADING}\n64;MNN;{NN}", "table_stray"),
        (PLAIN.replace("99.9", "99.9;cut") + ";0.84", "table_cut"),
        (PLAIN.replace(NN, "0.5;0.59;0.68;0.74;0.86;0.92;1.07;1.26"), "table_invalid"),
    ],
)
def test_a_faulty_table_is_refused_with_its_file_and_cause(table, cause):
    with pytest.raises(UserError) as raised:
        parsed(table)
    assert raised.value.message.values["cause"].key == f"cohort.{cause}"
    assert all(render(raised.value.message, lang).startswith("edges.csv: ") for lang in LANGUAGES)
