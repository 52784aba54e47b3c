"""Binary files that no reader takes, named for what they are."""

from norms.messages import UserError
from screening.formats.input_file import InputFile

_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf")


def refusal(file: InputFile) -> UserError:
    if file.head.startswith(b"\x00\x05\x16\x07"):
        return UserError("formats.mac_twin", file=file.path, name=file.path.name.removeprefix("._"))
    if file.head.startswith(b"\xd0\xcf\x11\xe0") or b"opendocument.spreadsheet" in file.head[:100]:
        return UserError("formats.old_workbook", file=file.path)
    if file.head.startswith(_PACKED):
        return UserError("formats.packed", file=file.path)
    if not file.head.strip(b"\0") or file.path.suffix.lower() in (".edf", ".bdf", ".acq", ".fit", ".xdf", ".xlsx"):
        return UserError("formats.damaged", file=file.path)
    return UserError("formats.unknown", file=file.path)
