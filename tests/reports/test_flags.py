"""No PDF or page quotes a command-line flag."""

import re
from pathlib import Path

import pytest

from norms.catalogue import topics
from norms.messages import say
from reports.wording import LANGUAGES, entries, plain, render
from tests.flags import FLAG

ROOT = Path(__file__).parents[2]
TOPICS = topics()
QUOTED = re.compile("[“«](.+?)[”»]")
TERMINAL = (ROOT / "fscreen" / "cli", ROOT / "fscreen" / "web" / "server.py")


def source(*, terminal):
    files = [path for package in ("norms", "screening", "reports", "fscreen") for path in (ROOT / package).rglob("*")]
    return "".join(
        path.read_text(encoding="utf-8")
        for path in files
        if path.suffix in (".py", ".html") and any(map(path.is_relative_to, TERMINAL)) == terminal
    )


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
def test_only_what_the_terminal_alone_says_keeps_a_flag(lang):
    terminal, elsewhere = source(terminal=True), source(terminal=False)
    quoting = []
    for key in (f"{topic}.{name}" for topic in TOPICS for name in entries(topic)):
        topic, name = key.split(".")
        named = re.compile(rf"""["']{re.escape(key)}["']""")
        if FLAG.search(entries(topic)[name][lang]) and (
            named.search(elsewhere) or not (key.startswith("cli.") or named.search(terminal))
        ):
            quoting.append(key)
    assert quoting == []


def test_the_words_of_the_pdfs_and_pages_themselves_have_no_flag_even_as_an_aside():
    own = [topic for topic in TOPICS if topic.startswith("web_") or topic in ("report", "group", "standard", "classes")]
    assert [name for topic in own for name, entry in entries(topic).items() if FLAG.search(str(entry))] == []


def test_paper_never_renders_a_message_as_the_terminal_does():
    files = [*(ROOT / "reports" / "pdf").rglob("*.py"), *(ROOT / "reports" / "finding").glob("*.py")]
    assert [path.name for path in files if "render(" in path.read_text(encoding="utf-8")] == []


@pytest.mark.parametrize("lang", LANGUAGES)
def test_a_terminal_variant_names_a_flag_and_the_other_names_fields_that_the_forms_have(lang):
    labels = {entry[lang] for topic in ("web_import", "web_norms") for entry in entries(topic).values()}
    varied = [entry for topic in TOPICS for entry in entries(topic).values() if f"{lang}_terminal" in entry]
    assert len(varied) > 30
    for entry in varied:
        terminal = entry[f"{lang}_terminal"]
        assert FLAG.search(terminal) or "{option}" in terminal
        assert not FLAG.search(entry[lang]) and "{option}" not in entry[lang]
        assert set(QUOTED.findall(entry[lang])) - set(QUOTED.findall(terminal)) <= labels


def test_a_nested_message_follows_the_one_that_holds_it():
    said = say("selection.none_printable", cause=say("detection.no_lead", file="a.edf"))
    assert "(--channel)" in render(said, "en")
    assert "(“Channel”)" in plain(said, "en")


@pytest.mark.parametrize(("flag", "label"), [("--rate", "Частота, Гц"), ("--resp-rate", "Частота записи дыхания, Гц")])
def test_a_flag_that_a_stored_message_holds_as_a_value_becomes_its_field(flag, label):
    said = say("formats.needs_rate", file="a.txt", option=flag)
    assert render(said, "ru").endswith(f": {flag}.")
    assert plain(said, "ru").endswith(f": «{label}».")


@pytest.mark.parametrize("name", ["a --unit b.txt", "a (--b) c.txt"])
def test_a_users_text_is_never_rewritten(name):
    assert plain(say("detection.no_lead", file=name), "en").startswith(f"{name}: ")
