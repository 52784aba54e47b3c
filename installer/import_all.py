"""Run by the trial in the installed Python: the product imports much only on use, and the bundle is trimmed."""

import ast
import importlib
import sysconfig
from pathlib import Path

packages = Path(sysconfig.get_path("purelib"))
names = {"wfdb", "bioread", "pylsl", "bleak.backends.winrt.client", "bleak.backends.winrt.scanner"}  # asked for by name
for package in ("fscreen", "reports", "screening", "norms"):
    for file in (packages / package).rglob("*.py"):
        names.add(".".join(file.relative_to(packages).with_suffix("").parts).removesuffix(".__init__"))
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module)
for name in sorted(names - {"_typeshed", "fcntl", "resource", "termios", "tty"}):  # of type checkers and other systems
    importlib.import_module(name)
print(len(names))
