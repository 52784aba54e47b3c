import httpx
from playwright.sync_api import expect

from tests.fscreen.web.steps import LAB_ID, NAME, enrolled, follow, press, screened
from tests.simulated import stage_files

MARKUP = "<img src=x onerror=alert(1)>\"'{{7*7}}"


def test_a_refused_form_keeps_its_input_and_says_why_in_the_users_language(page, lab):
    press(page, "Русский")
    follow(page, "Добавить обследуемого")
    page.get_by_label("ФИО").fill(NAME)
    page.get_by_label("Номер").fill(LAB_ID)
    page.get_by_label("Дата рождения").fill("31.02.1990")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("«31.02.1990» — не дата")
    expect(page.get_by_label("ФИО")).to_have_value(NAME)
    assert lab.people() == []
    page.get_by_label("Дата рождения").fill("28.02.1990")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text(NAME)
    assert str(lab.people()[0].birth_date) == "1990-02-28"


def test_a_second_press_while_the_next_page_loads_sends_nothing(page, lab):
    follow(page, "Add a person")
    page.get_by_label("Full name").fill(NAME)
    page.locator("[name=lab_id]").fill(LAB_ID)
    sent = []
    page.on("request", lambda request: request.url.endswith("/people") and sent.append(request.url))
    page.route("**/people/1", lambda route: route.fulfill(status=204))  # no content: the old page stays in view
    with page.expect_response("**/people/1"):
        page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    page.goto("/")
    assert (len(sent), len(lab.people())) == (1, 1)


def test_a_form_works_again_after_the_user_chose_to_stay_with_unsaved_text(page, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    page.goto("/screenings/1")
    page.get_by_label("Specialist’s conclusion").fill("Not saved yet")
    with page.expect_event("dialog") as asked:
        page.get_by_role("button", name="Русский").click(no_wait_after=True)
    asked.value.dismiss()
    expect(page.get_by_role("button", name="Русский")).to_have_attribute("aria-busy", "false")
    expect(page.get_by_label("Specialist’s conclusion")).to_have_value("Not saved yet")


def test_neither_a_search_nor_the_token_stays_in_an_address_and_no_name_in_a_title(page, lab, server):
    assert page.url == f"{server.origin}/"
    assert page.evaluate("document.cookie") == ""
    enrolled(lab)
    enrolled(lab, "Other Person", "2")
    page.goto("/people")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.get_by_role("searchbox").fill("елкина")
    expect(page.locator("tbody tr")).to_have_count(1)
    assert f"{server.origin}/people/search" in asked
    assert not any(mark in address for address in asked for mark in "?%")
    follow(page, NAME)
    expect(page).to_have_title("Person · fscreen")


def test_a_long_list_is_cut_short_until_all_are_asked_for(client, lab):
    for number in range(55):
        enrolled(lab, f"Person {number}", str(number))
    assert "Showing 50 of 55" in client.get("/people").text
    assert "Showing 55 of 55" in client.post("/people/search", data={"whole": "1"}).text


def test_users_text_stays_text_on_every_page(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path), name=MARKUP, lab_id=MARKUP)
    client.post("/screenings/1/conclusion", data={"conclusion": f"</textarea>{MARKUP}", "specialist": MARKUP})
    client.post("/lab/name", data={"name": MARKUP})
    client.post("/norms/import", data={"name": MARKUP}, files={"file": client.get("/norms/sets/1/export").content})
    client.post("/people/1/import/files", files={"files": ("a'&.txt", b"800")})
    pages = [
        "/",
        "/people",
        "/people/1/merge/1",
        "/people/1",
        "/people/1/details",
        "/people/1/import",
        "/screenings/1",
        "/screenings/1/results/1",
    ]
    for address in [*pages, "/screenings/1/review/pre", "/lab", "/lab/log", "/norms", "/norms/sets/2"]:
        html = client.get(address).raise_for_status().text
        assert "&lt;img src=x onerror=alert(1)&gt;&#34;&#39;{{7*7}}" in html, address
        assert "<img src=x" not in html, address


def test_details_can_be_changed_but_not_to_another_persons_id(client, lab):
    enrolled(lab)
    enrolled(lab, "Other Person", "2")
    assert client.post("/people/1/details", data={"lab_id": "2"}).status_code == httpx.codes.UNPROCESSABLE_ENTITY
    client.post("/people/1/details", data={"lab_id": "3", "name": "Анна", "sex": "f"}).raise_for_status()
    assert [(found.id, found.name, found.sex) for found in lab.people("анна")] == [("3", "Анна", "f")]


def test_erasing_needs_the_id_and_takes_unfiled_uploads_too(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    client.post("/people/1/import/files", files={"files": (f"{NAME}.txt", NAME.encode())}).raise_for_status()
    assert "nothing was erased" in client.post("/people/1/erase", data={"confirmation": "17"}).json()["error"]
    assert len(lab.people()) == 1
    client.post("/people/1/erase", data={"confirmation": "к-17"}).raise_for_status()
    left = [path for path in lab.archive.folder.rglob("*") if path.is_file()]
    assert {path.name for path in left} == {"archive.sqlite", "lab.json", "lab.lock"}
    assert not any(NAME.encode() in path.read_bytes() for path in left)
    assert {client.get(address).status_code for address in ("/people/1", "/screenings/1/review/pre")} == {404}


def test_a_screening_filed_by_mistake_is_erased_without_its_person(client, lab, tmp_path):
    screened(lab, stage_files(tmp_path))
    assert "nothing was erased" in client.post("/screenings/1/erase", data={"confirmation": ""}).json()["error"]
    assert [person.screenings for person in lab.people()] == [1]
    client.post("/screenings/1/erase", data={"confirmation": "к-17"}).raise_for_status()
    assert [person.screenings for person in lab.people()] == [0]
