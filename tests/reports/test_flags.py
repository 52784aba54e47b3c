"""No PDF or page quotes a command-line flag."""

import re
from pathlib import Path

import pytest

from norms.messages import Message, say
from reports import wording
from reports.wording import LANGUAGES, entries
from reports.wording.flags import FLAG, for_readers, plain

ROOT = Path(__file__).parents[2]
TOPICS = sorted(path.stem for path in Path(wording.__file__).parent.glob("*.toml"))
TERMINAL = (ROOT / "fscreen" / "cli", ROOT / "fscreen" / "web" / "server.py")


def source(*, terminal):
    files = [path for package in ("norms", "screening", "reports", "fscreen") for path in (ROOT / package).rglob("*")]
    return "".join(
        path.read_text(encoding="utf-8")
        for path in files
        if path.suffix in (".py", ".html") and any(map(path.is_relative_to, TERMINAL)) == terminal
    )


@pytest.mark.parametrize("lang", LANGUAGES)
def test_only_what_the_terminal_alone_says_keeps_a_flag(lang):
    terminal, elsewhere = source(terminal=True), source(terminal=False)
    quoting = []
    for key in (f"{topic}.{name}" for topic in TOPICS for name in entries(topic)):
        topic, name = for_readers(key).split(".")
        named = re.compile(rf"""["']{re.escape(key)}["']""")
        if FLAG.search(plain(entries(topic)[name][lang], lang)) and (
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


def test_a_flag_becomes_its_field_or_goes_and_a_files_name_stays():
    assert plain("Name it with --channel.", "en") == f"Name it with “{entries('web_import')['reading_channel']['en']}”."
    assert plain(Message("coupling.polarity"), "en").endswith("should be inverted.")
    assert plain(say("files.is_folder", file="a--unit (--b).txt"), "en").startswith("a--unit (--b).txt")
