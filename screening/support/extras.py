"""Optional packages that explain their own absence."""

import importlib
from types import ModuleType

from norms.messages import UserError


def import_extra(package: str, *, extra: str) -> ModuleType:
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise UserError("files.missing_extra", package=package, extra=extra) from error
