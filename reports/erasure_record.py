"""The record of an erasure, for the lab to file on paper."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from norms.messages import Message
from reports.dates_and_shares import day
from reports.terms import NO_VALUE
from reports.wording import Language, text
from screening.results import Person
from screening.version import VERSION

if TYPE_CHECKING:
    from reports.pdf.kit.flow import Flowable


@dataclass(frozen=True)
class Erasure:
    """The record of an erasure. It names the person, so it is never kept in the lab folder.

    Attributes:
        number: Of its entry in the log.
        at: When, in local time.
        lab: The lab's name.
        worker: Who was working.
        account: The system account.
        person: Whose data it was.
        screening: Its key, where only one screening was erased.
        dates: Of the erased screenings.
        files: How many original files went.
        results: How many results went.
        reports: How many stored PDFs went.
        backups: Those known to the program that still hold the person, or cannot be checked.
        shared: The keys of other people's screenings that have the person's files.
        not_rewritten: Why the archive's file could not be rewritten, so that fragments may remain in its unused space.
        not_removed: Why some of the person's files are still in the lab folder.
        not_checked: Why a backup that was made during the erasure may be missing from `backups`.
    """

    number: int
    at: datetime
    lab: str | None
    worker: str | None
    account: str | None
    person: Person
    screening: int | None
    dates: list[date]
    files: int
    results: int
    reports: int
    backups: list[Path]
    shared: list[int]
    not_rewritten: Message | None = None
    not_removed: Message | None = None
    not_checked: Message | None = None

    def title(self, lang: Language) -> str:
        """The heading, in "en" or "ru"."""
        return text("erasure.title", lang, number=self.number)

    def facts(self, lang: Language) -> list[tuple[str, str]]:
        """The record's rows as (name, value), in "en" or "ru"."""
        born, dates = self.person.birth_date, [day(found, lang) for found in self.dates]
        what = text("erasure.one_screening" if self.screening else "erasure.everything", lang, key=self.screening)
        values = {
            "lab": self.lab,
            "when": f"{day(self.at, lang)} {self.at:%H:%M}",
            "worker": self.worker,
            "account": self.account,
            "name": self.person.name,
            "id": self.person.id,
            "born": born and day(born, lang),
            "what": what,
            "screenings": f"{len(dates)} ({', '.join(dates)})" if dates else "0",
            "files": str(self.files),
            "results": str(self.results),
            "reports": str(self.reports),
        }
        if self.shared:
            values["shared"] = text("erasure.shared", lang, keys=self.shared)
        if unfinished := self.unfinished(lang):
            values["not_rewritten"] = " ".join(unfinished)
        return [(text(f"erasure.row_{name}", lang), value or NO_VALUE) for name, value in values.items()]

    def unfinished(self, lang: Language) -> list[str]:
        """What failed after the rows were deleted, with each cause, in "en" or "ru"."""
        causes = {
            "erasure.not_removed": self.not_removed,
            "erasure.not_rewritten": self.not_rewritten,
            "erasure.not_checked": self.not_checked,
        }
        return [text(key, lang, cause=cause) for key, cause in causes.items() if cause]

    def about_backups(self, lang: Language) -> str:
        """The sentence that comes before the list of `backups`, in "en" or "ru"."""
        return text("erasure.backups_hold" if self.backups else "erasure.no_backup_holds", lang)

    def pdf(self, lang: Language = "en") -> bytes:
        """The record to print and sign, in "en" or "ru"."""
        from reports.pdf.kit import style
        from reports.pdf.kit.blocks import columns, heading, paragraph
        from reports.pdf.kit.document import build_document
        from reports.pdf.kit.flow import Spacer

        ruled = [
            ("LINEBELOW", (0, 0), (-1, -1), style.HAIRLINE, style.GRID),
            *((padding, (0, 0), (-1, -1), 4) for padding in ("TOPPADDING", "BOTTOMPADDING")),
        ]
        story = [
            paragraph(self.title(lang), style.PAGE_TITLE),
            Spacer(0, 6),
            columns(self.facts(lang), [0.36 * style.WIDTH, 0.64 * style.WIDTH], commands=ruled),
            heading(text("erasure.elsewhere", lang)),
            paragraph(self.about_backups(lang)),
            *(paragraph(str(file), style.SMALL) for file in self.backups),
            Spacer(0, 6),
            paragraph(text("erasure.other_copies", lang)),
            Spacer(0, 6),
            paragraph(text("erasure.free_space", lang)),
            Spacer(0, 12),
            _signature("erasure.sign_by", self.worker, lang),
            Spacer(0, 8),
            _signature("erasure.sign_head", None, lang),
        ]
        return build_document(story, lang, title=self.title(lang), product_version=VERSION)


def _signature(role: str, name: str | None, lang: Language) -> "Flowable":
    from reports.pdf.kit.fields import Field, fields

    signed = [Field(text("report.signature", lang), 0.3), Field(text("report.signed_on", lang), 0.2)]
    return fields([Field(text(role, lang), 0.5, name or ""), *signed])
