import pytest

from norms.messages import UserError
from reports.wording import LANGUAGES, render
from screening.formats import read_recording
from screening.recording import Reading


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes or a path. The file's name never tells its format."""

    def read(content, *, name="запись.dat", encoding="utf-8", stage=None, **options):
        path = tmp_path / name
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        else:
            path = content
        return read_recording(path, Reading(**options), stage=stage)

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused, checked to be one line that names the file in both languages."""

    def refusal(content, **options):
        with pytest.raises(UserError) as raised:
            read(content, **options)
        message = raised.value.message
        for lang in LANGUAGES:
            assert "\n" not in render(message, lang)
            assert render(message, lang).startswith(message.values["file"])
        return message

    return refusal
