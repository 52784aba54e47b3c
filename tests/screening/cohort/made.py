"""Cohorts made straight from numbers, with no beats to measure."""

from datetime import date

import numpy as np

from norms.building import Sample, build_set
from norms.sets import WINDOW_LENGTHS, Origin
from screening.cohort.members import FACTOR_COLUMNS, Cohort, Member, StageIndices
from screening.hrv.indices import INDICES
from screening.protocol import STAGES
from screening.results import Person


def built(values, *, lengths=(256,), **options):
    """`values` is people by stages by factors, or a dict of those by window length."""
    by_length = values if isinstance(values, dict) else dict.fromkeys(lengths, values)
    return build_set(Sample(STAGES, by_length), name="lab", origin=Origin(kind="cohort"), **options)


def keys(messages):
    return [message.key.removeprefix("cohort.") for message in messages]


def indices_of(factors):
    indices = np.ones(len(INDICES))
    indices[FACTOR_COLUMNS] = factors
    return indices


def member(person_id, values, *, day=date(2025, 3, 1), lengths=WINDOW_LENGTHS, **person):
    """`values` has a row of SDNN, b1 and mean NN for each of the first stages."""
    stages = {
        stage: StageIndices(np.array(row).tobytes(), dict.fromkeys(lengths, indices_of(row)), indices_of(row), 1.0)
        for stage, row in zip(STAGES, values, strict=False)
    }
    return Member(person_id, Person(id=person_id, **person), day, stages)


def cohort_of(values):
    return Cohort([member(f"p{number}", rows) for number, rows in enumerate(values)])
