"""The nomination desk in Chromium. It is Tuesday 2025-01-14, before 11:30, so Wednesday is due."""

import re
from decimal import Decimal

import openpyxl
import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from tests.billing.statements.months import settle
from tests.factories import LONG_AGO, SYSTEM, central, day, make_agreement, make_user
from tests.transport.nominations.making import ask, nominate, schedule
from tests.transport.suggestions.making import read
from transport.curtailments.loading import OrderRow, record_orders
from transport.gas_day import Span
from transport.nominations.models import Submission
from transport.nominations.operations import submit_nominations
from transport.nominations.queries import nominated_by_day
from transport.suggestions.mandates import start_automatic

NOW = central("2025-01-14 10:00")
WEEK = Span(day("2025-01-15"), day("2025-01-21"))
expect.set_options(timeout=20_000)


@pytest.fixture
def desk(transactional_db, time_machine, page, sign_in):
    """Opens the home page of an agent with so many points, nominated through today at 100, 101 and so on."""
    time_machine.move_to(NOW)

    def with_points(count):
        points = [
            make_agreement(
                f"A{n:02}", agent="Prairie", point="Huron" if n % 2 else "Pierre", max_daily_dk=2000
            )
            for n in range(count)
        ]
        asked = [ask(point, "2025-01-01", "2025-01-14", 100 + n) for n, point in enumerate(points)]
        submit_nominations(SYSTEM, LONG_AGO, asked)
        with_points.agent = make_user("agent", "Prairie")
        sign_in(with_points.agent)
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.goto("/")
        return points

    return with_points


def press(page, *keys):
    for key in keys:
        page.keyboard.type(key) if re.fullmatch(r"[\d.,x]+", key) else page.keyboard.press(key)


def tab_to(page, label):
    for _ in range(60):
        press(page, "Tab")
        if page.evaluate("document.activeElement.textContent") == label:
            return
    pytest.fail(f"Tab never reaches “{label}”.")


def enter_grid(page):
    tab_to(page, "Skip to the grid")
    press(page, "Enter")


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    press(page, "Control+v")


def figures(page, row):
    """From Wednesday to Friday."""
    return page.locator("#desk-grid tbody tr").nth(row).locator(".figure").all_text_contents()[1:4]


def submit(page, label):
    expect(page.get_by_role("button", name=label)).to_be_focused()
    press(page, "Enter")
    expect(page.get_by_role("link", name="Open the receipt")).to_be_focused()


def test_by_keyboard_alone_50_points_paste_a_week_fix_a_refused_cell_and_submit(desk, page):
    points = desk(50)
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"1:(30|2\d):\d\d"))
    week = [[Decimal(f"{100 + n + ahead}.1") for ahead in range(7)] for n in range(50)]
    block = [[f"{dk:,}" for dk in row] for row in week]
    block[30][2] = "13,200.1"
    enter_grid(page)
    paste(page, "".join("\t".join(row) + "\r\n" for row in block))
    # Wednesday at Huron: the odd numbers from 101 to 149, and 25 tenths.
    expect(page.locator("tfoot tr", has_text="Huron").locator("td").nth(2)).to_have_text("3,127.5")

    press(page, "Control+Enter")
    expect(page.get_by_role("button", name="Go to the cell")).to_be_focused()
    expect(page.get_by_role("dialog").get_by_role("link", name="Ask for an exception")).to_have_attribute(
        "href", re.compile(r"agreement=A30&begin=2025-01-17&end=2025-01-17&dk=13200\.1")
    )
    press(page, "Enter")
    expect(page.locator("td:focus")).to_contain_text("above A30's maximum of 2,000 dk")
    press(page, "132.1", "Enter", "Control+Enter")
    submit(page, "Submit 350 changes")

    receipt = Submission.objects.latest("pk")
    expect(page.locator("#desk-receipt")).to_contain_text(
        re.compile(
            rf"Receipt {receipt.pk}350 changes accepted as of Jan 14, 2025, 10:\d\d:{receipt.arrived_at:%S} a"
        )
    )
    stored = nominated_by_day([point.pk for point in points], WEEK)
    assert [[stored[point.pk][one].nominated for one in WEEK] for point in points] == week


def test_copying_yesterday_for_50_points_takes_three_actions(desk, page):
    points = desk(50)
    tab_to(page, "Copy yesterday")
    press(page, "Enter", "Control+Enter")
    submit(page, "Submit 50 changes")
    stored = nominated_by_day([point.pk for point in points], WEEK)
    assert [{one: it.nominated for one, it in stored[point.pk].items()} for point in points] == [
        {WEEK.first: 100 + n} for n in range(50)
    ]


def test_one_action_takes_the_suggestions_within_a_curtailments_cap(desk, page):
    (point,) = desk(1)
    # 13 days read and one unread, each 17 dk short, to be cleared over the 17 days left: 14 dk a day.
    read("A00", "2025-01-01", "2025-01-13", 117)
    record_orders(SYSTEM, NOW, [OrderRow("Cold", "A00", day("2025-01-21"), day("2025-01-21"), Decimal(40))])
    page.reload()
    enter_grid(page)
    expect(page.locator("td:focus")).to_contain_text(
        "Try 131.0 Forecast 117 dk (rough: only 13 days read), "
        "plus 14 dk toward 238 dk used more than delivered."
    )
    expect(page.locator("td.cell").last).to_contain_text("Cap 40.0 Try 40.0")
    press(page, "ArrowRight", "90", "Enter")
    page.get_by_role("button", name="Take suggestions").press("Enter")
    expect(page.locator("#desk-said")).to_contain_text("Left 1 cell that you had changed")
    press(page, "Control+Enter")
    submit(page, "Submit 7 changes")
    stored = [schedule(point, one) for one in ("2025-01-15", "2025-01-16", "2025-01-21")]
    assert [(it.nominated, it.imbalance_dk) for it in stored] == [(131, 14), (90, 0), (40, 0)]


def test_it_edits_like_a_spreadsheet(desk, page, assert_accessible):
    points = desk(3)
    enter_grid(page)
    press(page, "110")
    expect(page.locator("#desk-cell")).to_contain_text("Pierre total: 110.0 dk")
    press(page, "Tab", "120", "Enter", "1,5", "ArrowDown", "99", "Escape")
    assert [figures(page, row)[:2] for row in range(3)] == [
        ["110.0", "120.0"],
        ["1,5", "—"],
        ["Missing", "—"],
    ]
    press(page, "F8")
    expect(page.locator("td:focus")).to_contain_text("“1,5” is not a number")
    press(page, "Delete", "ArrowUp", "Control+r")
    assert figures(page, 0) == ["110.0"] * 3
    press(page, "Control+z", "Shift+ArrowRight", "Control+c", "ArrowDown", "Control+v")
    assert figures(page, 1) == figures(page, 0) == ["110.0", "120.0", "—"]

    paste(
        page,
        "Agreement\tCustomer\t1/17/2025\tWed Jan 15\na02\tMill\t1,000\t\nZ9\tOther\t5\t5\nA00\tFarm\t0\t\n\n",
    )
    assert (figures(page, 0), figures(page, 2)) == (["110.0", "120.0", "0.0"], ["Missing", "—", "1,000.0"])
    expect(page.locator("#desk-said")).to_contain_text("not in this grid: Z9")

    press(page, "ArrowLeft", "Escape", "Tab", "20", "Enter")  # of A00's 120 on Thursday
    page.get_by_role("button", name="Copy last week").press("Enter")
    assert figures(page, 2) == ["102.0", "102.0", "1,000.0"]
    page.set_viewport_size({"width": 375, "height": 740})
    assert_accessible(page)
    press(page, "Control+Enter")
    expect(page.get_by_role("dialog")).to_contain_text("about 10 times the usual 102 dk")
    assert_accessible(page)
    page.get_by_role("button", name="Submit 21 changes anyway").press("Enter")
    page.get_by_text("Open the receipt").wait_for()
    thursday = schedule(points[0], "2025-01-16")
    assert (thursday.nominated, thursday.imbalance_dk) == (120, 20)


def test_nothing_typed_is_lost_and_a_retry_never_doubles(desk, page, sign_in):
    (point,) = desk(1)
    enter_grid(page)
    press(page, "111", "Tab", "122")  # the second is still in the editor
    page.reload()
    assert figures(page, 0)[:2] == ["111.0", "122.0"]

    Session.objects.all().delete()
    press(page, "Control+Enter")
    expect(page.get_by_text("Your sign-in has expired")).to_be_visible()
    page.context.clear_cookies()  # so that the CSRF token is stale too
    sign_in(desk.agent)

    def lose_the_answer(route):
        assert route.fetch().status == 201
        route.abort()

    page.route("**/nominations/batch/", lose_the_answer, times=1)
    press(page, "Control+Enter")
    page.get_by_role("button", name="Submit 2 changes").press("Enter")
    expect(page.get_by_text("Your submission got no answer")).to_be_visible()
    page.reload()
    page.get_by_role("button", name="Send again").press("Enter")
    (sent,) = Submission.objects.filter(user=desk.agent)
    expect(page.get_by_text(f"Receipt {sent.pk}")).to_be_visible()
    assert Submission.objects.filter(user=desk.agent).count() == 1
    assert schedule(point, "2025-01-16").nominated == 122


def test_a_draft_does_not_pass_to_the_next_user(desk, page, sign_in):
    desk(1)
    enter_grid(page)
    press(page, "111", "Enter")
    sign_in(make_user("agent", "Prairie"))
    page.goto("/nominations/")
    assert page.evaluate("localStorage.length") == 0
    page.goto("/")
    enter_grid(page)
    press(page, "112", "Enter")
    assert page.evaluate("localStorage.length") == 1
    with page.expect_navigation():
        page.get_by_role("button", name="Sign out").press("Enter")
    assert page.evaluate("localStorage.length") == 0


def test_a_colleagues_change_is_reported_whether_typed_over_or_uploaded_over(desk, page, tmp_path):
    points = desk(3)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download workbook").press("Enter")
    download.value.save_as(path := tmp_path / "grid.xlsx")
    book = openpyxl.load_workbook(path)
    book.active["F4"], book.active["F5"] = 121, 122  # Wednesday for A01 and A02
    book.save(path)
    page.get_by_role("gridcell", name="Missing").first.click()
    press(page, "120", "Enter")
    colleague = make_user("agent", "Prairie", email="desk@example.com").actor()
    for point in points[:2]:
        nominate(point, "2025-01-15", None, 150, actor=colleague, at=NOW)

    page.locator("#desk-file").set_input_files(path)
    conflicts = page.get_by_role("dialog").get_by_role("listitem")
    expect(conflicts).to_contain_text([f"desk@example.com set {name} to 150 dk" for name in ("A00", "A01")])
    conflicts.first.get_by_role("button", name="Keep mine").press("Enter")
    expect(conflicts).to_have_count(1)
    conflicts.get_by_role("button", name="Keep theirs").press("Enter")
    page.get_by_role("button", name="Submit 2 changes").press("Enter")
    page.get_by_text("Open the receipt").wait_for()
    assert [schedule(point, "2025-01-15").nominated for point in points] == [120, 150, 122]


def test_gas_supply_sets_a_range_from_a_closed_day_with_a_reason(desk, page, sign_in):
    (point,) = desk(1)
    sign_in(make_user("gas-supply"))
    page.goto("/nominations/grid/")
    page.get_by_role("button", name="Set a date range").press("Enter")
    press(page, "130")
    page.get_by_label("First gas day").fill("2025-01-14")
    page.get_by_label("Last gas day").fill("2025-02-28")
    page.get_by_role("button", name="Put in the grid").press("Enter")
    press(page, "Control+Enter")
    expect(page.get_by_role("button", name="Submit only the other 45")).to_be_visible()
    page.get_by_label("Reason for an override").fill("Phoned in")
    page.get_by_role("button", name="Submit 46 changes").press("Enter")
    page.get_by_text("Open the receipt").wait_for()
    sent = Submission.objects.latest("pk")
    assert (sent.on_behalf, sent.reason, sent.nominations.count()) == (True, "Phoned in", 2)
    assert [schedule(point, one).nominated for one in ("2025-01-14", "2025-02-28")] == [130, 130]


def test_use_and_imbalance_follow_the_grid_without_moving_it(desk, page):
    held = []
    page.route("**/grid/standings/*", lambda route: held.append(route))
    (point,) = desk(1)
    read(point, "2025-01-01", "2025-01-13", 125)
    settle(at=central("2025-01-14 10:00"))
    facts, first = page.locator("#desk-grid tbody .fact"), page.locator("#desk-grid td.cell").first
    assert facts.all_text_contents() == ["…", "2,000.0", "…"]
    before = first.bounding_box()
    held[0].continue_()
    page.get_by_text("avg 125.0").wait_for()
    assert facts.last.text_content().startswith("325.0 · 20.0%")  # 13 days, each 25 dk short of 125
    assert first.bounding_box() == before


def test_a_new_read_renews_the_suggestions_of_an_open_grid(desk, page):
    desk(1)
    read("A00", "2025-01-01", "2025-01-13", 100)
    page.reload()
    due = page.locator("td.cell.due")
    expect(due).to_contain_text("Try 100.0")
    read("A00", "2025-01-01", "2025-01-13", 117, at=central("2026-01-02 10:00"))
    page.evaluate("dispatchEvent(new Event('online'))")  # as each minute's refresh does
    expect(due).to_contain_text("Try 131.0")  # worked in the test of taking them


def test_the_review_counts_down_only_to_a_deadline_of_its_own_changes(desk, page):
    desk(1)
    enter_grid(page)
    press(page, "ArrowRight", "90", "Enter")
    expect(page.get_by_role("button", name="Review 1 change")).to_be_visible()
    assert page.locator("#desk-review-due").text_content() == ""
    press(page, "ArrowLeft", "90", "Enter")
    expect(page.locator("#desk-review-due")).to_contain_text("deadline: 1:")


def test_a_point_left_to_automatic_nomination_is_not_still_to_nominate(desk, page):
    desk(3)
    still = page.locator("#desk-deadlines .stat", has_text="Still to nominate").locator(".value")
    expect(still).to_have_text("3 points")
    start_automatic(desk.agent.actor(), NOW, "A00", Decimal(0), Decimal(2000))
    page.reload()
    expect(still).to_have_text("2 points")
