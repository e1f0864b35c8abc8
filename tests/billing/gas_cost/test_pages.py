import csv
import io
import shutil
import subprocess
from decimal import Decimal

import openpyxl
import pytest

from billing.gas_cost.models import GasCostInput
from tests.billing.gas_cost.books import (
    AT,
    AUGUST,
    JULY,
    OCTOBER,
    account,
    approve,
    enter,
    enter_account,
    enter_costs,
    sheet,
)
from tests.factories import central, make_user
from tests.portal.files.loading import load


@pytest.fixture
def staff(client, db):
    enter_costs()
    client.force_login(make_user("billing"))
    return client


def as_shown(page):
    return {field.name: field.value() or "" for field in page.context["form"]}


def test_from_last_months_figures_to_approved_prices(staff):
    approve()
    address = "/cost-of-gas/SD/2025-08/"
    assert "Not entered: Price of gas" in staff.get(address).text
    typed = as_shown(staff.get(f"{address}costs/"))
    assert (typed["gas-price"], typed["mddq"]) == ("3", "40,000")
    refused = staff.post(f"{address}costs/", typed | {"losses": "100"})
    assert list(refused.context["form"].errors) == ["losses"]
    page = staff.post(f"{address}costs/", typed | {"gas-price": "$3.49", "end-use-costs": ""}, follow=True)
    assert "A filing was due by Aug 1, 2025" in page.text
    assert sheet(month=AUGUST).values["commodity"] == 18_300_000  # a quarter of 69.8 + 2.4 + 1 million
    form = as_shown(staff.get(f"{address}approve/")) | {"filed_on": "2025-07-20"}
    assert "Bills use these prices from Aug 1" in staff.post(f"{address}approve/", form, follow=True).text
    (answer,) = staff.get("/api/v1/cost-of-gas/?month=2025-08&state=sd").json()["results"]
    assert (answer["status"], answer["prices"]["sd-85-cost-of-gas"]) == ("approved", "4.087")
    load("prices", "series,date,price\nsd-85-cost-of-gas,2025-08-01,4\n", AT)
    assert "sd-85-cost-of-gas no longer has the price" in staff.get(address).text


def test_the_home_page_names_the_next_deadline_that_can_be_met(staff, time_machine):
    approve("ND")
    for today, deadline in [("2025-07-12", "Jul 12, 2025"), ("2025-07-13", "Aug 12, 2025")]:
        time_machine.move_to(central(f"{today} 10:00"))
        assert f"it is due by {deadline}" in staff.get("/").text


def test_a_month_is_closed_from_its_page(staff):
    approve()
    enter_account()
    assert "$114,154.20" in staff.get("/account-191/SD/2025-07/").text
    staff.post("/account-191/SD/2025-07/close/", {"seen": "other figures"})
    assert account().status == "draft"
    staff.post("/account-191/SD/2025-07/close/", {"seen": account().digest})
    assert "July 2025" in staff.get("/account-191/").text
    _, answer = staff.get("/api/v1/account-191/?month=2025-07").json()["results"]
    assert (answer["status"], answer["rates"][1]["balance"]) == ("closed", "114154.20")


def test_a_missing_treasury_bill_rate_is_entered_from_the_month_that_needs_it(staff):
    approve()
    enter_account(month=OCTOBER)
    assert "/account-191/SD/2025-10/interest/" in staff.get("/account-191/SD/2025-10/").text
    page = staff.post("/account-191/SD/2025-10/interest/", {"percent": "3.92"}, follow=True)
    assert "3.92%" in page.text and "treasury-bill of 2025-09-01" in page.text


def test_the_file_to_fill_in_loads_back(staff):
    lines, file = sheet().lines, staff.get("/cost-of-gas/SD/2025-07/?format=inputs").getvalue()
    GasCostInput.objects.all().delete()
    load("gas-costs", file, AT)
    assert sheet().lines == lines


@pytest.mark.skipif(not shutil.which("soffice"), reason="Needs LibreOffice.")
def test_libreoffice_works_the_formulas_out_to_the_same_figures(staff, tmp_path):
    approve("ND")
    enter_account("ND")
    for name, address in [("sheet", "/cost-of-gas/SD/2025-07/"), ("account", "/account-191/ND/2025-07/")]:
        book = openpyxl.load_workbook(
            io.BytesIO(staff.get(f"{address}?format=xlsx").content)
        )  # drops stored results
        for row in book.active.iter_rows():
            if row[1].value == "Price of gas, as estimated for the month":
                row[2].value = 4.321
            row[2].number_format = "0.000000"
        book.save(tmp_path / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "csv", "sheet.xlsx", "account.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    enter(JULY, {"gas-price": "4.321"})
    for name, found in [("sheet", sheet()), ("account", account("ND"))]:
        rows = csv.reader((tmp_path / f"{name}.csv").read_text(errors="replace").splitlines())
        assert [Decimal(row[2]) for row in rows if row[0].isdigit()] == [
            line.value / (100 if line.unit == "percent" else 1) for line in found.lines
        ]
