"""Every exported name is documented, and its examples are true.

An example starts in a folder of its own that holds simulated supine.txt, pre.txt and post.txt (FS1, FS4 and FS3),
with `fscreen` and `Path` imported, as docs/api.md says.
"""

import dataclasses
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest
from pydantic import BaseModel

import fscreen
from tests.simulated import STAGE_FACTORS, write_rr

PACKAGES = ("fscreen", "reports", "screening", "norms")
MAIN = ("analyze", "screen", "write_report", "write_corrected", "to_json", "Settings", "StageInput", "Visit")


def exported():
    """Each exported name, and each public method and property that our own code gives an exported class."""
    found = {name: getattr(package, name) for package in map(import_module, PACKAGES) for name in package.__all__}
    for name, kind in list(found.items()):
        ours = [base for base in getattr(kind, "__mro__", ()) if base.__module__.partition(".")[0] in PACKAGES]
        for base in reversed(ours):
            for member, value in vars(base).copy().items():  # pydantic adds to a model that it builds on first use
                function = getattr(value, "fget", None) or getattr(value, "func", None) or value
                function = getattr(function, "__func__", function)
                if inspect.isfunction(function) and not member.startswith("_") and not hasattr(BaseModel, member):
                    found[f"{name}.{member}"] = function
    return found


def own_docstring(thing):
    """Not an inherited one, nor the signature that a dataclass puts in place of a missing one."""
    written = thing.__doc__ or ""
    return "" if dataclasses.is_dataclass(thing) and written.startswith(f"{thing.__name__}(") else written


def unexplained(thing):
    """The parameters that are neither listed as `name: ...` nor quoted in backticks."""
    is_model = inspect.isclass(thing) and issubclass(thing, BaseModel)
    names = set(thing.model_fields if is_model else inspect.signature(thing).parameters) - {"self", "cls"}
    words = own_docstring(thing) + ((thing.__init__.__doc__ or "") if inspect.isclass(thing) else "")
    listed = re.findall(r"^\s*([\w*, ]+):\s", words, re.MULTILINE)
    return sorted(names - set(re.findall(r"\w+", " ".join([*listed, *re.findall(r"`(\w+)`", words)]))))


EXPORTED = exported()
WITH_EXAMPLES = [name for name, thing in EXPORTED.items() if ">>>" in own_docstring(thing)]


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPORTED)
def test_an_exported_name_explains_itself_and_each_parameter(name):
    assert own_docstring(EXPORTED[name]), "no docstring"
    assert unexplained(EXPORTED[name]) == []


def test_a_parameters_name_in_passing_is_no_explanation():
    def write(file, lang, standard):
        """Write a standard report in `lang`.

        Args:
            file: Where.
        """

    assert unexplained(write) == ["standard"]


def test_the_main_names_have_examples():
    assert set(MAIN) <= set(WITH_EXAMPLES)


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_an_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, (stage, factors) in enumerate(STAGE_FACTORS.items()):
        write_rr(tmp_path / f"{stage}.txt", fscreen.simulate_rr(**factors, seed=seed))
    names = {"fscreen": fscreen, "Path": Path}
    example = doctest.DocTestParser().get_doctest(own_docstring(EXPORTED[name]), names, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(example, out=report.append)
    assert outcome.attempted
    assert not outcome.failed, "".join(report)
