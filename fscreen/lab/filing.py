"""Filing a screening, and assessing a stored one again."""

from collections.abc import Mapping

from norms.messages import Message, UserError, say
from norms.sets import NormSet
from screening.archive import filing, people
from screening.archive.database import Archive
from screening.archive.filing import Filed
from screening.assess.whole_visit import assess_visit
from screening.results import Screening
from screening.visit import Visit


def file_screening(archive: Archive, visit: Visit, assessed: Screening, norms: NormSet) -> Filed:
    """Store a visit with its result. Recordings that the person's history holds already join that screening."""
    prints = filing.fingerprints(assessed)
    if not prints:
        raise UserError("archive.nothing_to_save")
    dated = {"date": visit.date} if visit.date else {}  # a second import keeps the stored date unless it gives one
    visit = visit.model_copy(update={"date": assessed.date, "simulated": assessed.simulated})
    with archive.writing() as db:
        person = people.enrol(db, assessed.person).key
        known = filing.same_screening(db, person, prints)
        if known is None:
            return filing.add_screening(db, person, visit, assessed, norms)
        merged = filing.merge(db, known, visit, prints)
    return revise(archive, known, merged | dated, norms, say("archive.log_imported_again", key=known))


def revise(archive: Archive, screening: int, changes: Mapping[str, object], norms: NormSet, why: Message) -> Filed:
    """Change fields of a stored visit, assess it from its originals, and add the result if it is another."""
    with filing.stored_visit(archive, screening, changes) as visit:
        assessed = assess_visit(visit, norms)
    with archive.writing() as db:
        filing.change_visit(db, screening, changes)
        return Filed(screening, *filing.add_result(db, screening, assessed, norms, why), new=False)
