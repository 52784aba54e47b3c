import shutil

import pytest

import fscreen


@pytest.fixture(params=["opened", "restored"])
def lab(request, released_archive, private_lab, tmp_path):
    """A lab with a copy of the archive that the test file names."""
    if request.param == "opened":
        private_lab.mkdir()
        shutil.copy(released_archive, private_lab)
    else:
        fscreen.Lab().restore(shutil.copy(released_archive, tmp_path))
    return fscreen.Lab()
