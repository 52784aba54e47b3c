from .public_json import to_json as to_json
from .wording import render as render
