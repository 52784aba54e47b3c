"""What the text and the flags of a table say: events, labels of beats, typing errors, several people in one column."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from norms.messages import Message, UserError, say
from screening.formats.input_file import InputFile
from screening.formats.series.names import is_unit, mentions_flag, role_of, words
from screening.formats.tables.separators import is_comment
from screening.formats.tables.table import Column, Note, Table
from screening.protocol import stage_named
from screening.recording import Mark
from screening.support.arrays import Flags
from screening.support.folding import fold

_NORMAL_BEATS = frozenset("NLR")
_BEAT_LABEL = re.compile(r"[A-Za-z/|~]")
_NO_BEAT = frozenset("XU|~")
_DISOWNED = re.compile(
    r"art[ie]fact|noise|bad|invalid|rejected|outlier|gap|ectopic|abnormal|артефакт|шум|помеха|брак|выброс|экстрасистола"
)
_TICKS = frozenset("*+xх!✓")
_YES, _NO = frozenset(("true", "yes", "y", "да", "истина")), frozenset(("false", "no", "n", "нет", "ложь"))
_SOUND = frozenset(("valid", "normal", "good", "ok"))  # a flag of this name is raised for the sound rows
_TRUST = frozenset(("quality", "confidence", "качество"))
_MISTYPED = re.compile(r"[^\s:]{0,3}\d{2}[^\s:]{0,8}|\d[^\s:]\d|[\d\s.,;+-]+")
_DATE = re.compile(r"\d{1,2}[./]\d{1,2}[./]\d{4}|\d{4}-\d\d-\d\d")
_RARE = 0.2
_MOST_EVENTS = 20


def check_cells(file: InputFile, table: Table, column: Column) -> None:
    """A mistyped number must not pass for an event."""
    for note in table.notes:
        inside = note.place == column.place or (note.place is None and note.row < len(column.values))
        dated = note.place is None and len(table.columns) > 1 and _DATE.fullmatch(note.text)
        if inside and _MISTYPED.fullmatch(note.text) and not (is_comment(note.text) or dated or stage_named(note.text)):
            raise UserError("formats.not_a_number", file=file.path, line=note.line, text=note.text[:40])


def check_one_person(file: InputFile, table: Table) -> None:
    rows = len(table.columns[0].values)
    counts = {column.place: len(np.unique(column.values[np.isfinite(column.values)])) for column in table.columns}
    counts |= {place: len({note.text for note in notes} - {""}) for place, notes in _text_columns(table).items()}
    for place, count in counts.items():
        name = table.layout.name(place)
        staged = any(stage_named(note.text) for note in table.notes[:100] if note.place == place)
        if role_of(name) == "person" and 1 < count < rows / 10 and not staged:
            raise UserError("formats.several_people", file=file.path, column=name)


def check_one_measure(file: InputFile, table: Table) -> None:
    """A log may put the pulse, the intervals and more into one column, with a label beside each value."""
    for notes in _text_columns(table).values():
        labels = sorted({note.text for note in notes[:200]})
        roles = set(map(role_of, labels)) if len(notes) > _MOST_EVENTS and len(labels) < _MOST_EVENTS else set()
        if "interval" in roles and roles & {"rate", "other", "ecg", "ppg", "resp"}:
            raise UserError("formats.several_measures", file=file.path, labels=[label[:40] for label in labels])


def skipped_text(table: Table, column: Column) -> tuple[Message, ...]:
    """A warning for text that stands among the values and names no stage."""
    skipped = [
        note
        for note in table.notes
        if note.place in (None, column.place)
        and note.row < len(column.values)
        and not (is_comment(note.text) or stage_named(note.text) or role_of(note.text) == "interval")
    ]
    if not skipped:
        return ()
    return (say("formats.text_skipped", count=len(skipped), line=skipped[0].line, text=skipped[0].text[:40]),)


def beat_labels(table: Table) -> tuple[Flags, Flags] | None:
    """Which rows are normal beats and which are beats at all, from a column of one-letter labels."""
    for notes in _text_columns(table).values():
        if _are_beat_labels(notes):
            normal = _spread(table, notes, lambda text: text.upper() in _NORMAL_BEATS)
            return normal, _spread(table, notes, lambda text: bool(text) and text.upper() not in _NO_BEAT)
    return None


def disowned(table: Table) -> Flags:
    """The rows that a flag or a word marks as unsound."""
    flagged = np.zeros(len(table.columns[0].values), dtype=bool)
    for column in table.columns:
        name = set(words(column.name))
        if column.role == "flag":
            raised = np.nan_to_num(column.values) != 0
            if name & _SOUND:
                flagged |= column.values == 0
            elif not any(word.startswith(("flag", "флаг")) for word in name) or raised.mean() < _RARE:
                flagged |= raised  # of a mere "flag", only the rare value can be the bad one
        elif name & _TRUST and np.isin(column.values, (0, 1)).all() and column.values.mean() > 0.5:
            flagged |= column.values == 0
    for place, notes in _text_columns(table).items():
        heading = table.layout.name(place)
        answers = (_NO if set(words(heading)) & _SOUND else _YES | _TICKS) if mentions_flag(heading) else frozenset()
        flagged |= _spread(table, notes, partial(_disowns, answers))
    return flagged


def _disowns(answers: frozenset[str], text: str) -> bool:
    return fold(text) in answers or bool(_DISOWNED.fullmatch(fold(text)))


def marks_of(table: Table, time_before: Callable[[int], float]) -> list[Mark]:
    """Event rows, comments, and text columns. A label that stands for many rows lasts as long as they do."""
    above = table.title[table.layout.below_header :]
    marks = [Mark(time_before(0), line.strip(" \t;,#")) for line in above[-1:] if stage_named(line)]
    values = {column.place for column in table.columns}
    events = [note for note in table.notes if note.place is None or note.place in values]
    marks += [Mark(time_before(note.row), note.text.lstrip("# ")) for note in events]
    if len(table.columns) == 1 and stage_named(table.columns[0].name) and any(stage_named(m.text) for m in marks):
        marks.append(Mark(time_before(0), table.columns[0].name))  # the first of several headings
    rows = len(table.columns[0].values)
    for notes in _text_columns(table).values():
        if _are_beat_labels(notes) or len(notes) > max(100, _RARE * rows):
            continue
        for note, end in zip(notes, [*(note.row for note in notes[1:]), rows], strict=True):
            start_s = time_before(note.row)
            if (
                note.text
                and not is_unit(note.text)
                and fold(note.text) not in {"normal", "норма", *_YES, *_NO, *_TICKS}
            ):
                marks.append(Mark(start_s, note.text, time_before(end) - start_s if end - note.row > 2 else None))
    return sorted(marks, key=lambda mark: mark.time_s)


def _text_columns(table: Table) -> dict[int, list[Note]]:
    columns: dict[int, list[Note]] = {}
    for note in table.notes:
        if note.place is not None and note.place not in table.layout.kinds:
            columns.setdefault(note.place, []).append(note)
    return columns


def _are_beat_labels(notes: list[Note]) -> bool:
    labels = {note.text for note in notes} - {""}
    return bool(labels & {"N", "n"}) and all(_BEAT_LABEL.fullmatch(label) for label in labels) and "Y" not in labels


def _spread(table: Table, notes: list[Note], holds: Callable[[str], bool]) -> Flags:
    edges = [0, *(note.row for note in notes), len(table.columns[0].values)]
    return np.repeat([False, *(holds(note.text) for note in notes)], np.diff(edges))
