import ast
import re
import string
from pathlib import Path

import pytest

from norms import catalogue
from norms.catalogue import topics
from norms.messages import Message, say
from reports.wording import default_language, entries, render, text

ROOT = Path(__file__).parents[2]
TOPICS = topics()
KEY_TAKERS = ("say", "text", "UserError", "UsageError", "Unmeasurable")
SOURCES = [path for package in ("norms", "screening", "reports", "fscreen") for path in (ROOT / package).rglob("*.py")]


def placeholders(template):
    return {name for _, name, _, _ in string.Formatter().parse(template) if name}


def uses():
    """Each call that names a catalogue key, with the values that it passes."""
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.args):
                continue
            key = node.args[0]
            if node.func.id in KEY_TAKERS and isinstance(key, ast.Constant):
                yield f"{path.name}:{node.lineno}", key.value, {keyword.arg for keyword in node.keywords}


@pytest.mark.parametrize("topic", TOPICS)
def test_every_entry_has_both_languages_with_the_same_placeholders(topic):
    for name, entry in entries(topic).items():
        assert set(entry) in ({"en", "ru"}, {"en", "ru", "en_terminal", "ru_terminal"}), name
        for variant, template in entry.items():
            assert placeholders(template) == placeholders(entry["en"]), name
            forms = 2 if variant.startswith("en") else 3
            specs = [spec for _, _, spec, _ in string.Formatter().parse(template) if spec and spec[0] == "|"]
            assert all(spec.count("|") == forms for spec in specs), name


@pytest.mark.slow
def test_every_key_in_the_code_is_in_the_catalogue_and_gets_its_values():
    faults = []
    for place, key, given in uses():
        topic, _, name = key.partition(".")
        if topic not in TOPICS or name not in entries(topic):
            faults.append(f"{place}: no entry {key}")
        elif None not in given and not placeholders(entries(topic)[name]["en"]) <= given:
            faults.append(f"{place}: {key} lacks a value")
    assert faults == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("avoided", "in_its_place"),
    [
        ("устойчив", "надёжно"),
        ("пограничн", "у порога"),
        ("удар", "сокращение"),
        ("дефект", "артефакт"),
        ("длин[аыуе] (стадии|записи)", "длительность"),
        (r"код(а|у|ом|е)?\b", "номер"),
        ("методик", "метод"),
        ("референтн", "нормативная группа"),
        ("когорт", "выборка"),
        ("этап", "стадия"),
        ("тахограмм", "ритмограмма"),
        (r"диапазон\w* времени", "отрезок"),
    ],
)
def test_russian_has_one_word_for_one_thing(avoided, in_its_place):
    russian = {f"{topic}.{name}": str(entry) for topic in TOPICS for name, entry in entries(topic).items()}
    del russian["tables.id"]  # the heading of a released export
    word = re.compile(rf"\b{avoided}", re.IGNORECASE)
    assert [key for key, said in russian.items() if word.search(said)] == [], f"write «{in_its_place}»"


def test_numbers_take_a_decimal_comma_in_russian_and_text_stays_as_typed():
    assert "1,5" in text("files.unwritable", "ru", file="a.txt", cause=1.5)
    assert text("files.is_folder", "ru", file="{a}.txt").startswith("{a}.txt")


def test_a_nested_message_is_put_into_the_same_language():
    assert render(say("files.is_folder", file=Message("terms.supine")), "ru").startswith("Лёжа")


@pytest.mark.parametrize(("count", "form"), [(1, 0), (21, 0), (2, 1), (34, 1), (5, 2), (11, 2), (112, 2), (0, 2)])
def test_russian_has_three_plural_forms(count, form):
    assert catalogue._plural_form(count, "ru") == form


@pytest.mark.parametrize(("setting", "expected"), [("ru_RU.CP1251", "ru"), ("de_DE.UTF-8", "en")])
def test_the_language_follows_the_system(monkeypatch, setting, expected):
    monkeypatch.delenv("FSCREEN_LANG")
    monkeypatch.setenv("LC_ALL", setting)
    assert default_language() == expected
