"""From a folder or a roster to visits, with an account of every row and file that gave none."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from norms.messages import UserError, printable, say
from screening.protocol import STAGES, Part
from screening.results import Person
from screening.roster.conflicts import look_alike_ids, shared_recordings
from screening.roster.entries import Failure, Roster
from screening.roster.file_pairing import FileSet, file_sets
from screening.roster.headings import NoIdColumn
from screening.roster.matching import FilesById, ListedFiles
from screening.roster.table import Row, Table, read_table
from screening.support.folding import fold
from screening.visit import StageInput, Visit

_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_LARGEST_FOUND_ROSTER = 2_000_000  # larger tables in a folder are recordings, and not worth parsing to see


def read_roster(folder_or_table: Path, columns: Mapping[str, str] | None = None) -> Roster:
    """A faulty row or pairing becomes a failure; the rest goes on. `columns` gives fields by heading."""
    if not folder_or_table.exists():
        raise UserError("roster.missing", file=folder_or_table)
    source = folder_or_table
    roster = _of_folder(source, columns) if source.is_dir() else _of_table(read_table(source, columns))
    alike = look_alike_ids([visit.person for visit in roster.visits])
    for visit in roster.visits:
        if other := alike.get(fold(own := visit.person.id or "")):
            roster.failures.append(Failure(own, say("roster.alike_ids", id=own, other=other)))
    return replace(roster, visits=[visit for visit in roster.visits if fold(visit.person.id or "") not in alike])


def _of_folder(root: Path, columns: Mapping[str, str] | None) -> Roster:
    """A roster that lies in the folder is used, and those whom it does not list are taken as well."""
    roster, sets = Roster(), file_sets(root)
    tables = []
    for found in list(sets):
        try:
            if not (table := _as_roster(found, root, columns)):
                continue
            tables.append(table)
        except NoIdColumn as error:
            roster.skipped.append(Failure(printable(found.files[0].path.name), error.message))
            roster.unknown_headings.extend(error.headings)
        sets.remove(found)
    if len(tables) > 1:
        raise UserError("roster.several_rosters", folder=root, files=[table.path.name for table in tables])
    for table in tables:
        roster.notes.append(Failure(printable(table.path.name), say("roster.found", file=table.path)))
        used = _add_rows(roster, table, sets, ListedFiles(root))
        for found in sets:
            if 0 < sum(file.path in used for file in found.files) < len(found.files):
                _skip(roster, [file.path for file in found.files if file.path not in used], "roster.unused")
        sets = [found for found in sets if not any(file.path in used for file in found.files)]
    for found in sets:
        if not found.staged:
            _skip(roster, [found.files[0].path], "roster.no_stage_word")
            continue
        try:
            inputs = {part: StageInput(file=path) for part, path in found.by_stage().items()}
        except UserError as error:
            roster.failures.append(Failure(printable(found.person), error.message))
            continue
        roster.visits.append(Visit(inputs=inputs, person=Person(id=found.person), date=found.day))
        roster.notes.extend(Failure(found.person, say("roster.not_listed", file=table.path)) for table in tables)
    if not roster.visits and not roster.failures:
        raise UserError("roster.empty_folder", folder=root)
    return roster


def _as_roster(found: FileSet, root: Path, columns: Mapping[str, str] | None) -> Table | None:
    """Raises NoIdColumn for a list of people that lacks only that."""
    path = found.files[0].path
    if found.staged or path.parent != root or path.suffix.lower() not in _TABLE_ENDINGS:
        return None
    try:
        if path.stat().st_size <= _LARGEST_FOUND_ROSTER and not _is_summary(path):
            table = read_table(path, columns)
            return table if table.fields & {"name", "surname", "birth_date", "recording", *STAGES} else None
    except NoIdColumn as error:
        if error.names_people:
            raise
    except (UserError, OSError):
        pass  # it is listed with the files that tell no stage
    return None


def _is_summary(path: Path) -> bool:
    """An earlier batch's own table, which has names and dates too."""
    return path.stem == "summary" and path.with_name("group.pdf").exists()


def _of_table(table: Table) -> Roster:
    roster, folder, listed = Roster(), table.path.parent, ListedFiles(table.path.parent)
    by_id = any(row.person.id and not row.files for row in table.rows)
    sets = [found for found in file_sets(folder) if found.files[0].path != table.path] if by_id else []
    used = _add_rows(roster, table, sets, listed)
    # A roster may lie among unrelated things, so only files that stand beside its recordings, or name a stage, count.
    beside = {other for parent in {path.parent for path in used} for other in listed.beside(parent)}
    staged = {file.path for found in sets if found.staged for file in found.files}
    _skip(roster, sorted((beside | staged) - used - {table.path}), "roster.unused")
    return roster


def _add_rows(roster: Roster, table: Table, sets: list[FileSet], listed: ListedFiles) -> set[Path]:
    """Returns the files that the rows account for, those of failed rows too."""
    by_id, visits, faults, used = FilesById(table, sets), {}, {}, set()
    for row in table.rows:
        paths = {part: listed.path(name) for part, name in row.files.items()}
        used |= {*paths.values(), *(file.path for found in by_id.claimed(row) for file in found.files)}
        try:
            if row.fault:
                raise UserError(row.fault)
            day = row.day
            if not paths:
                paths, found, guess = by_id.of(row)
                day = day or found.day
                roster.notes.extend([table.about(row, guess)] if guess else [])
            visits[row.number] = Visit(inputs=_inputs(row, paths), person=row.person, date=day, group=row.group)
        except UserError as error:
            faults[row.number] = error.message
    for number, conflict in shared_recordings(visits):
        faults.setdefault(number, conflict)
    roster.visits.extend(visit for number, visit in visits.items() if number not in faults)
    roster.failures.extend(table.about(row, faults[row.number]) for row in table.rows if row.number in faults)
    if table.id_guessed:
        guessed = say("batch.id_guessed", file=table.path, heading=table.id_guessed)
        roster.notes.append(Failure(printable(table.path.name), guessed))
    if table.unknown_headings:
        roster.unknown_headings.extend(table.unknown_headings)
        ignored = say("roster.unknown_columns", file=table.path, headings=table.unknown_headings)
        roster.notes.append(Failure(printable(table.path.name), ignored))
    return used


def _inputs(row: Row, paths: dict[Part, Path]) -> dict[Part, StageInput]:
    for part in sorted(row.ranges.keys() - paths.keys()):
        raise UserError("roster.range_without_file", stage=say(f"terms.{part}"))
    inputs = {}
    for part, path in paths.items():
        from_s, to_s = row.ranges.get(part, (None, None))
        inputs[part] = StageInput(file=path, from_s=from_s, to_s=to_s)
    return inputs


def _skip(roster: Roster, paths: list[Path], why: str) -> None:
    roster.skipped.extend(Failure(printable(path.name), say(why, file=path)) for path in paths)
