import re

import pytest
from playwright.sync_api import expect

from tests.fscreen.web.steps import follow


def test_the_menu_leads_to_the_guide_with_its_pictures(page):
    follow(page, "Guide")
    page.wait_for_load_state()
    widths = page.locator("article img").evaluate_all("pictures => pictures.map(picture => picture.naturalWidth)")
    assert widths
    assert all(widths)
    page.locator(".guide nav a").last.click()
    expect(page.locator("article h2").last).to_be_in_viewport()


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_guide_is_in_the_pages_language_and_every_link_from_it_leads_to_a_page_here(client, lang):
    client.post("/language", data={"lang": lang})
    assert f'class="guide" lang="{lang}"' in client.get("/guide").text
    waiting, seen = ["/guide"], set()
    while waiting:
        answer = client.get(waiting.pop()).raise_for_status()
        if "html" in answer.headers["content-type"]:
            article = answer.text.partition("<article")[2]
            found = set(re.findall(r'<(?:a href|img src)="([^"#]+)', article)) - seen
            assert all(target.startswith("/guide/") for target in found)
            assert ' style="' not in article
            waiting += found
            seen |= found
    assert len(seen) > 5


@pytest.mark.parametrize("name", ["absent.md", "%2e%2e/README.md", "images"])
def test_nothing_but_the_manual_is_served(client, name):
    assert client.get(f"/guide/{name}").status_code == 404
