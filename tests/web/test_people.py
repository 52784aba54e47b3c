from playwright.sync_api import expect

NAME = "Ёлкина Анна <b>Ильинична</b>"


def test_a_refused_form_keeps_its_input_and_says_why_in_the_users_language(page, lab):
    page.get_by_role("button", name="Русский").click()
    page.get_by_role("link", name="Добавить обследуемого").click()
    page.get_by_label("ФИО").fill(NAME)
    page.get_by_label("Номер").fill("К-17")
    page.get_by_label("Дата рождения").fill("31.02.1990")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("«31.02.1990»")
    expect(page.get_by_label("ФИО")).to_have_value(NAME)
    assert lab.people() == []
    page.get_by_label("Дата рождения").fill("28.02.1990")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text(NAME)
    assert str(lab.people()[0].birth_date) == "1990-02-28"
