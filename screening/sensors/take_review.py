"""What staff are told of a take in order to choose. Its class is held back, or stages would be repeated to please."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from norms.messages import Message, UserError, say
from norms.storage import builtin_norms
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage
from screening.protocol import Part
from screening.results import Quality
from screening.sensors.unfiled_takes import Take


@dataclass(frozen=True)
class Review:
    started_at: datetime | None
    quality: Quality
    reason: Message | None  # why it would get no class

    @property
    def usable_s(self) -> float:
        """What usable windows cover, and never more than is left without the gaps and the corrected beats."""
        if self.reason:  # a long run of faults is left uncorrected, so the counts alone can look clean
            return 0.0
        found = self.quality
        sound_s = (found.duration_s - found.gap_s) * (1 - found.corrected / max(found.intervals, 1))
        return max(0.0, min(found.coverage * found.duration_s, sound_s))

    @property
    def counts(self) -> Message:
        found = self.quality
        return say("record.counts", beats=found.intervals, corrected=found.corrected, gaps=found.gaps)


@lru_cache(maxsize=128)
def review(take: Take) -> Review:
    return review_file(take.file, take.header.part)


def review_file(file: Path, part: Part) -> Review:
    try:
        recording = load_recording(file)
        result = assess_stage(recording, builtin_norms())
    except UserError:
        return Review(None, Quality(intervals=0), say("record.no_beats"))
    reason = None if part == "paced" else result.reason
    return Review(recording.source.started_at, result.quality or Quality(intervals=0), reason)
