"""A command-line flag within a sentence."""

import re

FLAG = re.compile(r"(?<![^\s(“«\"])--[a-z{][a-z-]*")
