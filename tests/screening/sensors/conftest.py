import pytest

from fscreen.lab import Lab
from screening.archive import people
from screening.results import Person
from screening.sensors.unfiled_takes import Folder


@pytest.fixture
def lab(private_lab):
    return Lab(private_lab)


@pytest.fixture
def person(lab):
    with lab.archive.writing() as db:
        return people.add(db, Person(id="sim-1", name="Simulated Person", sex="m"))


@pytest.fixture
def folder(lab, person):
    with Folder(lab.archive, person.key) as held:
        yield held
