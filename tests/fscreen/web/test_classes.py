import re

from norms.states import STATES
from screening.archive import norm_sets
from tests.reports.reading import plain
from tests.simulated import stricter_norms


def shown(client):
    return plain(re.sub("<[^>]+>", " ", client.get("/classes").raise_for_status().text))


def test_each_class_has_its_anchor_its_meaning_and_its_shares_in_the_papers_group(client):
    assert all(f'id="{state}"' in client.get("/classes").text for state in STATES)
    page = shown(client)
    assert "The share of slow waves is over its cut; the other factors are not past theirs. – ↑ over the cut –" in page
    assert "FS3 Emotional arousal 21 % 44 % 50 %" in page
    assert "37.6 ms" in page


def test_norms_that_know_nothing_of_their_group_give_their_cuts_and_no_shares(client, lab):
    with lab.archive.writing() as db:
        norm_sets.add(db, stricter_norms())
        norm_sets.use(db, ["strict"])
    page = shown(client)
    assert "75.2 ms" in page
    assert "do not say how usual" in page
    assert "44 %" not in page
