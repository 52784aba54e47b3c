"""A measured figure with its target, and the running and printing of a package of checks."""

import importlib
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from types import ModuleType


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    spec: str = ".3g"  # how to print it, such as ".1%"
    at_least: float | None = None
    at_most: float | None = None
    beside: dict[str, float] = field(default_factory=dict)  # the same figure from a peer or a paper

    @property
    def met(self) -> bool:
        high_enough = self.at_least is None or self.value >= self.at_least
        return high_enough and (self.at_most is None or self.value <= self.at_most)

    def row(self) -> str:
        bounds = (("≥", self.at_least), ("≤", self.at_most))
        target = ", ".join(f"{sign} {bound:{self.spec}}" for sign, bound in bounds if bound is not None)
        beside = "; ".join(f"{name} {value:{self.spec}}" for name, value in self.beside.items())
        return f"| {self.name} | {self.value:{self.spec}}{'' if self.met else ' **MISSED**'} | {target} | {beside} |"


def run_checks(package: ModuleType, names: Sequence[str], *arguments: object) -> int:
    """Print a Markdown table per check, and return the exit status: 1 if a figure is out of its bounds."""
    modules = {
        found.name: importlib.import_module(f"{package.__name__}.{found.name}")
        for found in pkgutil.iter_modules(package.__path__)
        if not names or found.name in names
    }
    checks = {name: module for name, module in modules.items() if hasattr(module, "run")}
    if unknown := set(names) - set(checks):
        raise SystemExit(f"No such check: {', '.join(sorted(unknown))}")
    figures: list[Figure] = []
    for name, module in checks.items():
        measured = module.run(*arguments)
        print(f"\n### {name}\n\n| Figure | fscreen | Bound | Beside it |\n|---|---|---|---|")
        print("\n".join(figure.row() for figure in measured), flush=True)
        figures += measured
    bounded = [figure for figure in figures if figure.at_least is not None or figure.at_most is not None]
    missed = sum(not figure.met for figure in bounded)
    print(f"\nbounds: {len(bounded) - missed} passed, {missed} failed")
    return 1 if missed else 0
