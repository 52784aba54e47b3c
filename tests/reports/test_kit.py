from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pypdf import PdfReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import KeepTogether

from norms.sets import NormsSummary
from reports.dates_and_shares import duration, percent
from reports.pdf.kit import style
from reports.pdf.kit.blocks import columns, heading, paragraph, run_in, table, typeset
from reports.pdf.kit.chart import Axis, Chart
from reports.pdf.kit.document import build_document
from reports.pdf.kit.flow import on_one_page, space
from reports.pdf.kit.fonts import CHARACTERS, drawable
from reports.wording import entries
from tests.reports.reading import pages, plain


def document(*story, **options):
    return build_document(story, "en", title="Title", product_version="9.9", **options)


def drawn_lines(chart):
    """The points of each line of more than two, in the order drawn."""
    lines = []
    for operands, operator in PdfReader(BytesIO(document(chart))).pages[0].get_contents().operations:
        if operator == b"m":
            lines.append([])
        if operator in (b"m", b"l"):
            lines[-1].append([float(value) for value in operands])
    return [np.array(line) for line in lines if len(line) > 2]


@pytest.mark.parametrize("words", ["<b>a</b> &amp; <img src='x'/> </para>", "Ґанна Їжак-Ёлкина <b>", "{0} %s \\ (("])
def test_users_text_stays_text(words):
    story = paragraph(words, lead=words), run_in([(words, words)], style.BODY), table([words], [[words]], [1])
    assert pages(document(*story))[0].count(words) == 6


def test_a_cell_too_long_for_its_column_wraps_and_a_short_one_stays_on_its_line():
    ruled = table(["Head", "N"], [["one two three four", "-1 ms"]], [1, 1], width=100, numeric=[1])
    lines = PdfReader(BytesIO(document(ruled))).pages[0].extract_text().splitlines()
    assert "one two" in map(plain, lines)
    assert "−1 ms" in pages(document(ruled))[0]


def test_a_character_that_the_font_lacks_is_written_as_its_code():
    assert drawable("李 и\u0306\x00\u202e\tx") == "[U+674E] й x"


@given(st.text(st.characters()))
def test_any_text_becomes_drawable(words):
    assert {ord(character) for character in drawable(words)} <= CHARACTERS


def test_the_font_has_every_character_of_the_reports_own_words():
    used = "".join(
        words for topic in ("report", "terms") for entry in entries(topic).values() for words in entry.values()
    )
    assert set(map(ord, plain(used))) <= CHARACTERS


def test_only_a_sign_becomes_a_minus():
    assert typeset("b1 -0.2, range 0-600, sim-1, 5 ms") == "b1 −0.2, range 0-600, sim-1, 5\xa0ms"


def test_a_row_taller_than_a_page_runs_on():
    found = pages(document(table(["Head"], [["word " * 4000]], [1])))
    assert len(found) > 1
    assert sum(page.count("word") for page in found) == 4000


def test_a_long_table_repeats_its_header_and_keeps_every_row_whole():
    found = pages(document(table(["Head"], [[f"a{n}a\nb{n}b"] for n in range(100)], [1])))
    assert len(found) > 2 and all(page.startswith("Head") for page in found)
    assert all(sum(f"a{n}a b{n}b" in page for page in found) == 1 for n in range(100))


def test_a_heading_and_parts_kept_together_go_to_the_next_page_with_what_follows():
    nearly_full = space(style.HEIGHT - 40)
    lines = [paragraph("one"), paragraph("two\nthree\nfour")]
    assert pages(document(nearly_full, heading("Head"), lines[1]))[1].startswith("Head two")
    assert pages(document(nearly_full, KeepTogether(lines)))[1].startswith("one two")


def test_what_has_to_be_on_one_page_shrinks_with_nothing_lost():
    (page,) = pages(document(on_one_page([paragraph("row\n" * 90)])))
    assert page.count("row") == 90


def test_no_line_is_wider_than_its_room_and_a_no_break_space_holds():
    words = paragraph("x" * 60 + " aaaa 5\xa0ms " * 9, lead="Lead")
    lines = PdfReader(BytesIO(document(columns([[words]], [50])))).pages[0].extract_text().splitlines()
    widths = [stringWidth(line.strip(), style.REGULAR, style.BODY.fontSize) for line in lines if "Page" not in line]
    assert max(widths) <= 50
    assert sum(plain(line).count("5 ms") for line in lines) == 9


@pytest.mark.slow
@pytest.mark.parametrize("in_table", [False, True])
def test_a_word_longer_than_a_page_runs_on_with_no_letter_lost(in_table):
    word = paragraph("Щ" * 9000, lead="Lead")
    found = pages(document(table(["Head"], [[word]], [1]) if in_table else word))
    assert len(found) > 2
    assert sum(page.count("Щ") for page in found) == 9000


def test_text_that_runs_on_keeps_its_line_breaks_and_stays_text():
    found = pages(document(paragraph("<b>&amp;\n\n" * 100)))
    assert len(found) == 4
    assert sum(page.count("<b>&amp;") for page in found) == 100


def test_a_row_that_starts_low_on_a_page_and_is_taller_than_the_next_loses_nothing():
    found = pages(document(space(style.HEIGHT - 100), table(["A", "B", "C"], [["one", "", "word " * 2000]], [1, 1, 1])))
    assert [sum(page.count(word) for page in found) for word in ("one", "word")] == [1, 2000]


@pytest.mark.slow
def test_every_page_has_the_norms_the_version_its_number_and_the_simulated_mark():
    norms = NormsSummary(name="n" * 100, provisional=True)
    found = pages(document(paragraph("line\n" * 150), norms=norms, simulated=True))
    assert len(found) == 3
    for number, page in enumerate(found, start=1):
        assert all(part in page for part in ("(provisional)", "9.9", f"Page {number} of 3", "SIMULATED DATA"))


def test_documents_built_at_once_are_those_built_in_turn():
    def build(words):
        return document(paragraph(words * 300))

    texts = ["Ёж ", "fox ", "Ґава ", "123 "] * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(build, texts)) == list(map(build, texts))


@given(st.lists(st.floats(-1e7, 1e7) | st.just(np.nan), max_size=5))
@example([1e-15])
def test_an_axis_covers_its_values_with_a_few_distinct_ticks(values):
    axis = Axis.covering(values)
    assert all(-1e-6 <= share <= 1 + 1e-6 for share in axis.share(values) if not np.isnan(share))
    assert 2 <= len(set(axis.labels("en"))) == len(axis.ticks) <= 8


def test_ticks_are_round_and_written_as_the_language_does():
    assert Axis.between(-0.23, 0.47, steps=4).labels("ru") == ["−0,2", "0", "0,2", "0,4"]


def test_thinning_a_long_line_keeps_a_lone_peak_and_a_nan_breaks_it():
    values = np.zeros(100_000)
    values[[12_345, 50_000]] = 1, np.nan
    chart = Chart(300, 100, x=Axis(0, len(values)), y=Axis(0, 2), lang="en")
    chart.line(np.arange(len(values)), values)
    first, second = drawn_lines(chart)
    assert len(first) + len(second) < 2000
    assert (first[:, 1].max(), second[:, 1].max()) == pytest.approx(chart.up([1, 0]), abs=0.01)


@pytest.mark.parametrize(
    ("seconds", "written"), [(0.4, "0.4 s"), (599.7, "10 min"), (61, "1 min 1 s"), (86_390, "24 h")]
)
def test_a_duration_is_rounded_before_it_is_split(seconds, written):
    assert plain(duration(seconds, "en")) == written


def test_a_small_share_never_reads_as_none():
    assert [plain(percent(share, "ru", decimals=1)) for share in (0, 1e-5, 0.012)] == ["0,0 %", "<0,1 %", "1,2 %"]
