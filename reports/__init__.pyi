from .wording import render as render
