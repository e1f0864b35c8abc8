import pytest
from django.template.loader import render_to_string
from django.test import Client

from tests.factories import make_agreement, make_user

READ = {"agreement": "a1", "gas_day": "2025-01-14", "used": "1,200.50"}


def errors_of(response):
    return response.context["form"].errors


def test_a_visitor_is_sent_to_sign_in_unless_the_page_is_public(db, client, settings):
    settings.LOGIN_URL = "/in/"
    assert client.get("/sample/?q=a").url == "/in/?next=/sample/%3Fq%3Da"
    assert client.get("/sample/", headers={"HX-Request": "true"})["HX-Redirect"] == "/in/?next=/"
    assert client.get("/sample/days/").status_code == 200


def test_another_role_and_anothers_agreement_are_not_found(visit):
    own, other = make_agreement("A1", customer="Mill"), make_agreement("A2")
    client = visit("customer", "Mill")
    assert client.get(f"/sample/{own.pk}/").status_code == 200
    for path in (f"/sample/{other.pk}/", f"/sample/{10**30}/", "/sample/enter/"):
        assert client.get(path).status_code == 404
    assert client.post("/sample/close/").status_code == 404


def test_a_page_that_names_no_roles_admits_nobody(visit):
    assert visit("admin").get("/sample/undeclared/").status_code == 404


def test_a_link_is_text_for_someone_who_cannot_follow_it(visit):
    path = f"/sample/{make_agreement(customer='Mill').pk}/"
    assert '<a href="/sample/enter/">Staff form</a>' in visit("gas-supply").get(path).text
    text = visit("customer", "Mill").get(path).text
    assert "Staff form" in text
    assert "/sample/enter/" not in text


def test_a_read_only_user_sees_no_actions_and_can_send_none(visit):
    make_agreement()
    assert "/sample/close/" in visit("gas-supply").get("/sample/").text
    client = visit("gas-supply", read_only=True)
    text = client.get("/sample/").text
    assert "/sample/close/" not in text
    assert "/sample/enter/" not in text
    assert "cannot send this form" in client.get("/sample/enter/").text
    assert client.post("/sample/enter/", READ).status_code == 403
    assert client.post("/sample/close/").status_code == 403


def test_a_form_performs_and_says_so(visit):
    make_agreement()
    response = visit("gas-supply").post("/sample/enter/", READ, follow=True)
    assert response.redirect_chain == [("/sample/", 302)]
    assert "Recorded 1200.5 for A1." in response.text


def test_a_refusal_lands_on_its_field_and_keeps_what_was_typed(visit):
    make_agreement()
    response = visit("gas-supply").post("/sample/enter/", READ | {"used": "9000", "reason": "<i>Cold</i>"})
    assert errors_of(response) == {"used": ["That is above the maximum."], "__all__": ["Phone gas supply."]}
    assert 'value="9000"' in response.text
    assert "&lt;i&gt;Cold&lt;/i&gt;" in response.text


def test_a_forbidden_operation_says_why(visit):
    make_agreement()
    response = visit("gas-supply").post("/sample/enter/", READ | {"reason": "forbidden"})
    assert response.status_code == 403
    assert "Only billing may." in response.text


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("agreement", "A2"),
        ("agreement", "A1\0"),
        ("reason", "a\0b"),
        ("gas_day", "9999-12-31"),
        ("tested", "0001-01-01"),
        ("taken", "9999-12-31T23:00"),
        ("taken", "2025-03-09T02:30"),
        ("taken", "2025-11-02T01:30"),
        *(("used", typed) for typed in ("1,5", "0,125", "1.25", "-1", "NaN", "1e400", "")),
    ],
)
def test_bad_input_is_refused_on_its_field(visit, name, typed):
    make_agreement()
    assert list(errors_of(visit("gas-supply").post("/sample/enter/", READ | {name: typed}))) == [name]


def test_nul_in_an_address_is_a_bad_request(visit):
    assert visit("admin").get("/sample/?q=%00").status_code == 400


def test_an_action_returns_to_its_page_and_never_to_another_site(visit):
    client = visit("gas-supply")
    here = {"Referer": "http://testserver/sample/?q=a"}
    assert client.get("/sample/close/").status_code == 405
    assert client.post("/sample/close/", headers=here).url == here["Referer"]
    assert client.post("/sample/close/", headers={"Referer": "https://elsewhere.example/"}).url == "/"
    assert "It is too early." in client.post("/sample/close/", {"early": 1}, headers=here, follow=True).text


def test_an_expired_form_is_explained(db):
    client = Client(enforce_csrf_checks=True)
    client.force_login(make_user("gas-supply"))
    assert "That form has expired" in client.post("/sample/close/").text


def test_the_fault_page_needs_no_request_and_no_database():
    assert "Something went wrong" in render_to_string("500.html")
