"""MATLAB files up to version 7. Each variable is a table, and a scalar such as `fs` states the rate."""

import re
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import numpy as np

from norms.messages import UserError, say
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.parts import read_one
from screening.formats.series.names import role_of
from screening.formats.tables.meaning import recording_of
from screening.formats.tables.table import Table
from screening.formats.text.cells import LARGEST
from screening.recording import Recording
from screening.support.arrays import Floats

_HEADER_BYTES = 128
_COMPRESSED = 15
_FEWEST_VALUES = 8
_DEEPEST = 4
_RATE = re.compile(r"(?i)fs|sr|srate|sfreq|fsample|samp\w*(?:rate|freq\w*)")
_LABELS = re.compile(r"(?i)labels?|channels?|(?:chan\w*|col\w*)(?:names|labels)")


def recognizes(file: InputFile) -> bool:
    return file.head.startswith(b"MATLAB 5.0 MAT-file") and file.name.suffix.lower() != ".set"


def read(file: InputFile) -> Recording:
    from scipy.io import loadmat

    with library_errors(file.path, "scipy"):
        _check_sizes(file)
        with file.open() as stream:
            variables = dict(_flattened(loadmat(stream, simplify_cells=True)))
    if "datastart" in variables:  # LabChart puts all channels and blocks end to end in one vector
        raise UserError("formats.foreign", file=file.path, kind="LabChart MATLAB", remedy=say("formats.export_text"))
    series = {name: _columns(value) for name, value in variables.items() if _is_series(value)}
    if not series:
        raise UserError("formats.no_numbers", file=file.path)
    limits.check_count(file.path, len(series), limits.COLUMNS)
    times = {name: values for name, values in series.items() if role_of(_leaf(name)) == "time" and len(values) == 1}
    parts = {
        name: partial(_read, _table(name, values, times, variables))
        for name, values in series.items()
        if name not in times or len(series) == len(times)
    }
    return read_one(file, parts, question="formats.which_part", prefixed=False)


def _read(table: Table, file: InputFile) -> Recording:
    limits.check_count(file.path, len(table.columns), limits.COLUMNS)
    return recording_of(file, table, format_name="MATLAB")


def _check_sizes(file: InputFile) -> None:
    """scipy unpacks a variable of any size, and passes over a cut one."""
    order: Literal["little", "big"] = "little" if file.head[126:128] == b"IM" else "big"
    position, unpacked = _HEADER_BYTES, 0
    with file.open() as stream:
        while position + 8 <= file.size:
            stream.seek(position)
            kind, length = (int.from_bytes(stream.read(4), order) for _ in range(2))
            position += 8 + length
            if position > file.size:
                raise UserError("formats.truncated", file=file.path)
            unpacker = zlib.decompressobj()
            for start in range(0, length if kind == _COMPRESSED else 0, 2**14):
                unpacked += len(unpacker.decompress(stream.read(min(2**14, length - start))))
                limits.check_size(file.path, unpacked, limits.TEXT_BYTES)


def _flattened(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict) and prefix.count(".") < _DEEPEST:
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]


def _is_series(value: Any) -> bool:
    numeric = isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim in (1, 2)
    return numeric and value.size > 0 and max(value.shape) >= _FEWEST_VALUES


def _columns(value: Any) -> Floats:
    """A row a column of the table. Time runs along the longer side."""
    values = np.atleast_2d(value).astype(np.float64)
    values[~(np.abs(values) < LARGEST)] = np.nan
    return values if values.shape[0] < values.shape[1] else values.T


def _table(name: str, values: Floats, times: dict[str, Floats], variables: dict[str, Any]) -> Table:
    names = [_leaf(name)] if len(values) == 1 else _labels(variables, len(values))
    clocks = [(_leaf(other), one[0]) for other, one in times.items() if other != name and one.size == values.shape[1]]
    return Table.of([*clocks[:1], *zip(names, values, strict=True)], preamble=_stated_rate(variables))


def _labels(variables: dict[str, Any], count: int) -> list[str]:
    for name, value in variables.items():
        listed = isinstance(value, np.ndarray) and value.shape == (count,) and _LABELS.fullmatch(_leaf(name))
        if listed and all(isinstance(label, str) for label in value):
            return [label.strip() for label in value]
    return [""] * count


def _stated_rate(variables: dict[str, Any]) -> list[str]:
    """As a line above a table would state it. Several rates state none, since nothing tells whose each is."""
    scalars = {name: value for name, value in variables.items() if isinstance(value, int | float)}
    rates = {value for name, value in scalars.items() if _RATE.fullmatch(_leaf(name))}
    if "isi" in scalars and isinstance(unit := variables.get("isi_units"), str):  # AcqKnowledge
        return [f"Sampling interval: {scalars['isi']:f} {unit}"]
    return [f"Sampling rate: {rate:f}" for rate in rates if len(rates) == 1]
