import pytest

from installer import licences, pins
from installer.user_path import changed

OURS = r"C:\Users\Анна\fscreen\bin"


@pytest.mark.parametrize("path", ["", r"%SystemRoot%;C:\Программы", r"C:\Tools;"])
def test_the_users_path_gains_our_folder_once_and_is_left_as_it_was(path):
    added = changed(changed(path, "add", OURS), "add", OURS.upper())
    assert added.lower().split(";").count(OURS.lower()) == 1
    assert changed(added, "remove", OURS) == path


def test_pins_that_do_not_fit_the_dependencies_fail_the_build(monkeypatch):
    monkeypatch.setattr(pins, "_resolved", lambda keeping: [*keeping, "newcomer==1.0"])
    with pytest.raises(SystemExit, match=r"newcomer==1\.0.*installer\.pins"):
        pins.check()


def test_a_package_with_no_licence_fails_the_build(tmp_path, monkeypatch):
    about = tmp_path / "part-1.0.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Name: part\nVersion: 1.0\n")
    monkeypatch.setattr(licences, "distribution", lambda _: next(licences.distributions(name="pytest")))
    with pytest.raises(SystemExit, match="part states no licence"):
        licences.gathered([], tmp_path)
    (about / "COPYING").write_text("Use it freely.")
    (about / "RECORD").write_text("part-1.0.dist-info/COPYING,,\n")
    assert "part 1.0\n\nUse it freely." in licences.gathered([], tmp_path)
