import re
import shlex
from pathlib import Path

import pytest
import typer.main

from fscreen.cli.app import app
from reports import wording
from tests.command_line import run
from tests.released.surface import flags

ROOT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
KNOWN = [line.split()[1:] for line in flags(typer.main.get_command(app), "fscreen")]


@pytest.mark.parametrize("page", [page for page, content in PAGES.items() if EXAMPLE.search(content)])
def test_a_pages_examples_run_in_order_from_an_empty_folder(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, block in EXAMPLE.findall(PAGES[page]):
        if language == "python":
            exec(block, {})
            continue
        for program, *arguments in map(shlex.split, block.splitlines()):
            done = run(*arguments)
            assert (program, done.exit_code) == ("fscreen", 0), f"{arguments}: {done.stderr}"


def test_every_command_is_in_the_docs():
    everything = " ".join(PAGES.values())
    commands = [" ".join(words) for words in KNOWN if not words[-1].startswith("-")]
    assert [command for command in commands if command not in everything] == []


def test_every_option_in_the_docs_exists():
    of_other_programs = {"--wheel-dir", "--no-index", "--find-links", "--upgrade", "--check", "--pattern", "--help"}
    of_other_programs |= {"--quick"}
    named = set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", " ".join(PAGES.values())))
    assert named - of_other_programs - {words[-1] for words in KNOWN} == set()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", PAGES[page])
    assert [target for target in targets if not (ROOT / page).parent.joinpath(target).exists()] == []


@pytest.mark.parametrize(("page", "lang"), [("docs/guide.md", "en"), ("docs/guide.ru.md", "ru")])
def test_what_a_guide_sets_in_bold_is_on_the_pages_in_those_words(page, lang):
    topics = (path.stem for path in Path(wording.__file__).parent.glob("*.toml"))
    labels = {entry[lang].replace("{kind}", "PDF") for topic in topics for entry in wording.entries(topic).values()}
    named = [
        " ".join(label.split()) for bold in re.findall(r"\*\*(.+?)\*\*", PAGES[page], re.S) for label in bold.split("→")
    ]
    assert len(named) > 50
    assert [label for label in named if label not in labels] == []
