from datetime import date

import pytest

from fscreen import Lab, Person, StageInput, Visit
from tests.simulated import stage_files


@pytest.fixture
def lab(private_lab):
    return Lab(private_lab)


@pytest.fixture
def visit(tmp_path):
    """Makes a simulated person's visit; each seed has its own recordings."""

    def make(person_id="17", *, seed=0, day=date(2025, 3, 1), **person):
        files = stage_files(tmp_path / "files", f"{person.get('name', 'p')}{seed}", seed=seed, seconds=300)
        inputs = {stage: StageInput(file=file) for stage, file in files.items()}
        return Visit(inputs=inputs, person=Person(id=person_id, **person), date=day)

    return make
