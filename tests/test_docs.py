import re
import shlex
from pathlib import Path

import pytest
import typer.main

from fscreen.cli.app import app
from fscreen.web.pages.guide import anchor_of
from norms.catalogue import topics
from reports import wording
from tests.command_line import run
from tests.released.surface import flags

ROOT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md")))
}
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
KNOWN = [line.split()[1:] for line in flags(typer.main.get_command(app), "fscreen")]


def labels_in(lang):
    return {entry[lang].replace("{kind}", "PDF") for topic in topics() for entry in wording.entries(topic).values()}


@pytest.mark.slow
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


@pytest.mark.parametrize("page", PAGES)
def test_a_link_to_a_section_finds_its_heading(page):
    for file, section in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", PAGES[page]):
        target = (ROOT / page).parent / file if file else ROOT / page
        headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
        assert section in map(anchor_of, headings), f"{file}#{section}"


def test_the_readme_lists_every_page():
    assert [page for page in PAGES if page != "README.md" and f"]({page})" not in PAGES["README.md"]] == []


def test_the_glossarys_russian_terms_are_the_workbenchs():
    said = " ".join(labels_in("ru")).casefold()
    terms = re.findall(r"^\| [^|]+ \| ([^|]+) \|", PAGES["docs/glossary.md"], re.MULTILINE)[1:]
    assert len(terms) > 20
    assert [term for term in terms if term.casefold() not in said] == []


@pytest.mark.parametrize(("page", "lang"), [("docs/guide.md", "en"), ("docs/guide.ru.md", "ru")])
def test_what_a_guide_sets_in_bold_is_on_the_pages_in_those_words(page, lang):
    labels = labels_in(lang)
    named = [
        " ".join(label.split()) for bold in re.findall(r"\*\*(.+?)\*\*", PAGES[page], re.S) for label in bold.split("→")
    ]
    assert len(named) > 50
    assert [label for label in named if label not in labels] == []
