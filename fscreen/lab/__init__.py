"""The use cases behind every door. Each is one transaction, with its rules and its line in the log.

What is slow, such as assessing, is done first; the transaction then checks that what it started from still stands.
Only this package opens the archive, so the types that doors need from there are exported here.
"""

from fscreen.lab.lab import Lab
from screening.archive.filing import Filed
from screening.archive.journal import JournalEntry, JournalFilter
from screening.archive.log import Change
from screening.archive.log import day as day_in_words
from screening.archive.originals import checksum_of
from screening.archive.people import PersonKey, PersonRecord
from screening.archive.recordings import fingerprint
from screening.archive.screenings import ResultRecord

__all__ = [
    "Change",
    "Filed",
    "JournalEntry",
    "JournalFilter",
    "Lab",
    "PersonKey",
    "PersonRecord",
    "ResultRecord",
    "checksum_of",
    "day_in_words",
    "fingerprint",
]
