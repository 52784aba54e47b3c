"""Who belongs in a cohort."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from pydantic import Field

from norms.messages import Message, UsageError, say
from norms.model import Model
from norms.sets import Group
from screening.cohort.members import Cohort, LeftOut, Member
from screening.protocol import Stage
from screening.results import Person
from screening.support.folding import fold

_AGE_STEP = 5  # an exact youngest or oldest age could point to one person


class Selection(Model):
    """Limits are inclusive. `leave_out` holds ids; `simulated` admits simulated people."""

    group: Group = Field(default_factory=Group)
    since: date | None = None
    until: date | None = None
    leave_out: tuple[str, ...] = ()
    simulated: bool = False

    def model_post_init(self, _context: object, /) -> None:
        youngest, oldest = self.group.age_from, self.group.age_to
        if youngest is not None and oldest is not None and youngest > oldest:
            raise UsageError("cohort.bad_limits", low=youngest, high=oldest)
        if self.since and self.until and self.since > self.until:
            raise UsageError("cohort.bad_limits", low=self.since, high=self.until)

    def refusal(self, person: Person, day: date | None, *, simulated: bool) -> Message | None:
        """Why a screening surely does not belong, from what is known so far."""
        if simulated and not self.simulated:
            return say("cohort.simulated_person")
        if person.pacemaker:
            return say("cohort.pacemaker")
        if not self.group.fits_sex(person.sex):
            return say("cohort.other_sex")
        if not self.group.fits_age(person.age):
            return say("cohort.other_age")
        if day and not (self.since or day) <= day <= (self.until or day):
            return say("cohort.other_date")
        return None


def select(measured: Cohort, selection: Selection, *, every_screening: bool = False) -> Cohort:
    """Apply the rules that need the whole cohort in view."""
    cohort = measured
    if selection.group.sex:
        cohort = _with_known(cohort, "sex")
    if (selection.group.age_from, selection.group.age_to) != (None, None):
        cohort = _with_known(cohort, "age")
    # Copies go before the named people do, or a rejected recording would come back under its other id.
    cohort = _without_named(_without_copies(cohort), selection.leave_out)
    return cohort if every_screening else _one_per_person(cohort)


def described_group(members: Sequence[Member], asked: Group) -> Group:
    """What was asked for, narrowed to what everyone is known to be, so that a person unlike them gets a warning."""
    sexes = {member.person.sex for member in members}
    group = asked.model_copy(update={"sex": sexes.pop()}) if len(sexes) == 1 and not asked.sex else asked
    ages = [member.person.age for member in members if member.person.age is not None]
    if (asked.age_from, asked.age_to) != (None, None) or not ages or len(ages) < len(members):
        return group
    youngest, oldest = min(ages) // _AGE_STEP * _AGE_STEP, -(-max(ages) // _AGE_STEP) * _AGE_STEP
    return group.model_copy(update={"age_from": youngest, "age_to": oldest})


def _with_known(cohort: Cohort, detail: str) -> Cohort:
    """A folder of files tells nobody's sex or age; there the option is the user's word for all of them."""
    unknown = [member for member in cohort.members if getattr(member.person, detail) is None]
    some_differ = any(entry.reason.key == f"cohort.other_{detail}" for entry in cohort.left_out)
    if unknown and len(unknown) == len(cohort.members) and not some_differ:
        return replace(cohort, warnings=[*cohort.warnings, say(f"cohort.{detail}_taken_on_trust")])
    return _without(cohort, unknown, say(f"cohort.unknown_{detail}"))


def _without_copies(cohort: Cohort) -> Cohort:
    owners: dict[bytes, tuple[str, Stage]] = {}
    members, left_out = [], list(cohort.left_out)
    for member in cohort.members:
        own = {}
        for stage, found in member.stages.items():
            owner, owners_stage = owners.setdefault(found.fingerprint, (member.id, stage))
            if (fold(owner), owners_stage) == (fold(member.id), stage):
                own[stage] = found
            else:
                reason = say("cohort.copy", id=owner, stage=say(f"terms.{owners_stage}"))
                left_out.append(LeftOut(id=member.id, stage=stage, reason=reason))
        if own:
            members.append(replace(member, stages=own))
    return replace(cohort, members=members, left_out=left_out)


def _without_named(cohort: Cohort, ids: Sequence[str]) -> Cohort:
    known = {fold(member.id) for member in cohort.members} | {fold(entry.id) for entry in cohort.left_out}
    if mistyped := [typed for typed in ids if fold(typed) not in known]:
        raise UsageError("cohort.unknown_ids", ids=mistyped)
    named = set(map(fold, ids))
    return _without(cohort, (member for member in cohort.members if fold(member.id) in named), say("cohort.named"))


def _one_per_person(cohort: Cohort) -> Cohort:
    """The most complete screening, and of those the first: a repeat finds the person used to the test."""
    best: dict[str, Member] = {}
    for member in sorted(cohort.members, key=lambda m: (-sum(len(s.by_length) for s in m.stages.values()), m.date)):
        best.setdefault(fold(member.id), member)
    repeats = (member for member in cohort.members if best[fold(member.id)] is not member)
    return _without(cohort, repeats, say("cohort.repeat"))


def _without(cohort: Cohort, members: Iterable[Member], reason: Message) -> Cohort:
    gone = dict.fromkeys(members)
    return replace(
        cohort,
        members=[member for member in cohort.members if member not in gone],
        left_out=[*cohort.left_out, *(LeftOut(id=member.id, reason=reason, expected=True) for member in gone)],
    )
