"""What the terminal says with a flag reaches the pages and their PDFs without it."""

import html
import re
import time

import pytest

from reports.wording import LANGUAGES, render
from screening.simulation.intervals import simulate_rr
from tests.flags import FLAG
from tests.fscreen.web.steps import screened
from tests.pdf_text import pdf_text
from tests.simulated import stage_files, write_rr

LINK = re.compile(r'href="(/(?!static/|guide/)[^"#?]*)')  # under guide/ is the manual of the command line itself
TAG = re.compile(r"<(script|style)\b.*?</\1>|<[^>]*>", re.DOTALL)


def finished(client, kind):
    while (job := client.get(f"/jobs/{kind}").json())["running"]:
        time.sleep(0.05)
    assert job["failure"] is None


def everything_linked(client):
    """The words of each page and PDF that links lead to from the journal."""
    words, waiting = {}, ["/"]
    while waiting:
        if (path := waiting.pop()) not in words:
            answer = client.get(path, follow_redirects=True)
            kind, words[path] = answer.headers.get("content-type", ""), ""
            if kind == "application/pdf":
                words[path] = pdf_text(answer.content)
            elif kind.startswith("text/html"):
                words[path] = html.unescape(TAG.sub(" ", answer.text))
                waiting += LINK.findall(answer.text)
    return words


@pytest.mark.parametrize("lang", LANGUAGES)
def test_no_page_or_pdf_quotes_the_flag_in_a_stages_reason(client, lab, tmp_path, lang):
    files = stage_files(tmp_path, seconds=300)
    write_rr(files["post"], 3 * simulate_rr(mean_nn=800, sdnn=40, b1=0.7, seconds=200))
    reason = screened(lab, files).assessed.stages["post"].reason
    assert FLAG.search(render(reason, lang))
    client.post("/language", data={"lang": lang})
    for kind, address in (("study", "/study"), ("norms", "/norms/sets/1/compare")):
        client.post(address).raise_for_status()
        finished(client, kind)
    words = everything_linked(client)
    assert [path for path, said in words.items() if FLAG.search(said)] == []
    giving_it = {path for path, said in words.items() if "300–2000" in said}
    assert giving_it >= {"/screenings/1", "/study/tables", "/study/tables.pdf", "/norms/findings.pdf"}
