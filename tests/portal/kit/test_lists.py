import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.factories import make_agreement
from tests.portal.kit.sample import Agreements


def numbers(response):
    return [row.number for row in response.context["table"].rows]


def days(response):
    return [row["day"].day for row in response.context["table"].rows]


def csv_lines(response):
    return response.getvalue().decode("utf-8-sig").splitlines()


@pytest.fixture
def staff(visit):
    make_agreement("A1", customer="Prairie Mill", end="2025-06-30")
    make_agreement("A2", "SD-82", "2025-03-01", customer="=River Mill")
    make_agreement("A3", customer="Brickworks", end="2025-09-30")
    return visit("billing")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("q=mill", "A1 A2"),
        ("q=mill+a2", "A2"),
        ("q=%25", ""),
        ("tariff=SD-81", "A1 A3"),
        ("since=2025-02-01", "A2"),
        ("sort=-end", "A3 A1 A2"),
        ("sort=end", "A1 A3 A2"),
        ("sort=customer__users__password&page=x", "A1 A2 A3"),
    ],
)
def test_search_filters_and_order_come_from_the_address(staff, query, expected):
    assert numbers(staff.get(f"/sample/?{query}")) == expected.split()


def test_a_bad_filter_says_why_and_exports_nothing(staff):
    response = staff.get("/sample/?since=soon&format=csv")
    assert numbers(response) == []
    assert "From: Enter a valid date." in response.text


def test_csv_follows_the_search(staff):
    assert csv_lines(staff.get("/sample/?q=mill&format=csv")) == [
        "Number,Customer,Start,End,Status",
        "A1,Prairie Mill,2025-01-01,2025-06-30,Ended",
        "A2,'=River Mill,2025-03-01,,In service",
    ]


def test_more_rows_take_more_pages_and_no_more_queries(staff):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            staff.get("/sample/")
        return len(captured)

    queries()
    few = queries()
    for index in range(9):
        make_agreement(f"B{index}")
    assert queries() == few
    assert numbers(staff.get("/sample/?page=2")) == ["B7", "B8"]
    assert len(csv_lines(staff.get("/sample/?page=2&format=csv"))) == 13


@pytest.mark.parametrize("costly_order", [False, True])
def test_a_long_list_is_counted_only_some_way_past_the_page(staff, monkeypatch, costly_order):
    monkeypatch.setattr(Agreements, "costly_order", costly_order)
    monkeypatch.setattr(Agreements, "per_page", 1)
    monkeypatch.setattr(Agreements, "counts_up_to", 2)
    assert "1–1 of more than 2 rows" in staff.get("/sample/").text
    last = staff.get("/sample/?page=3")
    assert numbers(last) == ["A3"]
    assert "3–3 of 3 rows" in last.text
    assert numbers(staff.get("/sample/?sort=end&page=2")) == ["A3"]
    assert numbers(staff.get("/sample/?q=nobody")) == []


def test_htmx_gets_only_the_results(staff):
    text = staff.get("/sample/", headers={"HX-Request": "true", "HX-Target": "results"}).text
    assert "Brickworks" in text
    assert "<html" not in text


def test_an_empty_list_says_what_to_do(visit):
    assert "Add the first agreement." in visit("billing").get("/sample/").text


def test_a_plain_list_is_searched_sorted_and_filtered(db, client):
    assert days(client.get("/sample/days/?sort=used-dk")) == [3, 1, 2]
    assert days(client.get("/sample/days/?sort=-used-dk")) == [1, 3, 2]
    assert days(client.get("/sample/days/?q=1,250")) == [3]
    assert days(client.get("/sample/days/?month=2025-02")) == []


def test_text_stays_text_and_a_missing_value_is_not_zero(db, client):
    text = client.get("/sample/days/").text
    assert "&lt;b&gt;No read&lt;/b&gt;" in text
    assert "no value" in text
    assert csv_lines(client.get("/sample/days/?format=csv"))[1:] == [
        "2025-01-01,900.0,'=1+1",
        "2025-01-02,,<b>No read</b>",
        "2025-01-03,-1250.5,Corrected",
    ]


def test_a_refused_choice_leaves_the_page_standing(db, client):
    response = client.get("/sample/days/?month=soon")
    assert days(response) == []
    assert "is not a month" in response.text


def test_a_filters_empty_choice_reads_all(staff):
    assert '<option value="" selected>All</option>' in staff.get("/sample/").text
