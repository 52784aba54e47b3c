"""Files that no reader takes, named for what they are, with what to export instead."""

import re

from norms.messages import UserError, say
from screening.formats.input_file import InputFile

_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf", b"BZh", b"\xfd7zXZ")
_READ_ENDINGS = (".edf", ".bdf", ".acq", ".fit", ".xdf", ".xlsx", ".xls", ".ods", ".zip", ".gz")
# A pattern for the first bytes, the format's name, and the remedy. The first that matches wins.
_BY_CONTENT = (
    (rb"MATLAB 7\.3", "MATLAB 7.3", "save_v7"),
    (rb"\x89HDF", "HDF5", "export_edf"),
    (rb"GDF [12]", "GDF", "export_edf"),
    (rb"ISHNE1\.0", "ISHNE Holter", "export_edf"),
    (rb".{128}DICM", "DICOM", "export_edf"),
    (rb".{16}SCPECG", "SCP-ECG", "export_edf"),
    (rb"CFWB", "LabChart binary", "export_text"),
    (rb"\$FL[23]", "SPSS", "export_text"),
    (rb"\x93NUMPY", "NumPy", "export_text"),
    (rb"PAR1\x15", "Parquet", "export_text"),
    (rb"SQLite format 3", "SQLite", "export_text"),
    (rb"RIFF.{4}WAVE", "WAV", "export_edf"),
    (rb"%PDF", "PDF", "export_data"),
    (rb"\{\\rtf", "RTF", "export_data"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0", "PNG, JPEG, GIF, TIFF", "export_data"),
)
_BY_TEXT = (
    (r"<.*<TrainingCenterDatabase", "Garmin TCX", "export_fit"),
    (r"<.*<gpx", "GPX", "export_fit"),
    (r"<.*HealthData", "Apple Health", "export_text"),
    (r"<.*AnnotatedECG", "HL7 aECG", "export_edf"),
    (r"<.*schemas-microsoft-com:office:(?:spreadsheet|excel)", "Excel XML, HTML", "save_xlsx"),
    (r"<(?:!doctype html|html|table)", "HTML", "save_xlsx"),
    (r"<\?xml|<!", "XML", "export_text"),
    (r"\{|\[\s*\{", "JSON", "export_text"),
)
_BY_ENDING = {
    ".adicht": ("LabChart", "export_text"),
    ".mat": ("MATLAB 4", "save_v7"),
    ".set": ("EEGLAB", "export_edf"),
    ".fdt": ("EEGLAB", "export_edf"),
    ".fif": ("FIF", "export_edf"),
    ".cnt": ("CNT", "export_edf"),
    ".smr": ("Spike2", "export_edf"),
    ".smrx": ("Spike2", "export_edf"),
    ".tdms": ("LabVIEW TDMS", "export_text"),
    ".mwi": ("MindWare", "export_text"),
    ".mwx": ("MindWare", "export_text"),
    ".avro": ("Avro", "export_text"),
    ".rds": ("R", "export_text"),
    ".rdata": ("R", "export_text"),
    ".doc": ("Word", "export_data"),
    ".docx": ("Word", "export_data"),
}


def known_foreign(file: InputFile) -> UserError | None:
    """Asked before the table reader, which would find numbers in a document too."""
    text = " ".join(file.first_lines[:20])[:2000]
    found = [(kind, remedy) for pattern, kind, remedy in _BY_CONTENT if re.match(pattern, file.head[:200], re.DOTALL)]
    if text.startswith(("<", "{", "[")):
        found += [(kind, remedy) for pattern, kind, remedy in _BY_TEXT if re.match(pattern, text, re.IGNORECASE)]
    if not file.is_text and (by_ending := _BY_ENDING.get(file.name.suffix.lower())):
        found.append(by_ending)
    if not found:
        return None
    return UserError("formats.foreign", file=file.path, kind=found[0][0], remedy=say(f"formats.{found[0][1]}"))


def refusal(file: InputFile) -> UserError:
    ending = file.name.suffix.lower()
    if file.head.startswith(b"\x00\x05\x16\x07"):
        return UserError("formats.mac_twin", file=file.path, name=file.path.name.removeprefix("._"))
    if known := known_foreign(file):
        return known
    if file.head.startswith(b"\xd0\xcf\x11\xe0"):
        return UserError("formats.old_workbook", file=file.path)
    if file.head.startswith(_PACKED) or file.head[257:262] == b"ustar":
        return UserError("formats.packed", file=file.path)
    if ending == ".eeg":
        return UserError("formats.lone_eeg", file=file.path, part=file.name.with_suffix(".vhdr").name)
    if not file.head.strip(b"\0") or ending in _READ_ENDINGS:
        return UserError("formats.damaged", file=file.path)
    return UserError("formats.unknown", file=file.path)
