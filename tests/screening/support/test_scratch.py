import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from norms.messages import UserError
from screening.support.scratch import Scratch, sweep

HOLDER = """
import sys
from pathlib import Path
from screening.support.scratch import Scratch
with Scratch(Path(sys.argv[1])) as folder:
    (folder / "supine.txt").write_text("800")
    print(flush=True)
    sys.stdin.read()
"""


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_nothing_is_left_after_the_block_even_if_it_fails(tmp_path):
    with pytest.raises(KeyError), Scratch(tmp_path / "лаборатория") as folder:
        assert folder.is_relative_to(tmp_path / "лаборатория")
        (folder / "Иванов.txt").write_text("800")
        raise KeyError
    assert files_in(tmp_path) == []


def test_a_running_programs_copies_stay_and_a_killed_ones_go(tmp_path):
    command = [sys.executable, "-c", HOLDER, tmp_path]
    with subprocess.Popen(command, stdin=-1, stdout=-1, cwd=Path(__file__).parents[3]) as holder:
        holder.stdout.readline()
        sweep(tmp_path)
        assert "supine.txt" in files_in(tmp_path)
        holder.kill()
    assert "supine.txt" in files_in(tmp_path)
    sweep(tmp_path)
    assert files_in(tmp_path) == []


def test_users_at_the_same_time_never_sweep_each_other(tmp_path):
    def use(number):
        with Scratch(tmp_path) as folder:
            (folder / "file").write_text(str(number))
            sweep(tmp_path)
            return int((folder / "file").read_text())

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(use, range(120))) == list(range(120))
    assert "file" not in files_in(tmp_path)


def test_a_sweep_makes_no_lab_folder_and_spares_the_users_own_files(tmp_path):
    sweep(tmp_path / "absent")
    assert not (tmp_path / "absent").exists()
    (tmp_path / "scratch" / "notes").mkdir(parents=True)
    (tmp_path / "scratch" / "notes" / "mine.txt").touch()
    old_lock = tmp_path / "scratch" / "0123456789ab.lock"
    old_lock.touch()
    os.utime(old_lock, (0, 0))
    sweep(tmp_path)
    assert files_in(tmp_path) == ["mine.txt"]


def test_a_copy_that_cannot_be_removed_is_reported_and_stops_no_other_work(tmp_path, monkeypatch):
    def held_open(path, ignore_errors=False):
        if not ignore_errors:
            raise PermissionError

    (tmp_path / "scratch" / "0123456789ab").mkdir(parents=True)
    monkeypatch.setattr("shutil.rmtree", held_open)
    with pytest.raises(UserError) as refusal:
        sweep(tmp_path)
    assert refusal.value.message.key == "files.locked"
    with Scratch(tmp_path) as folder:
        assert folder.is_dir()
