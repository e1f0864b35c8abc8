import csv
import shutil
import subprocess
from decimal import Decimal
from io import BytesIO, StringIO

import pytest
from django.core.management import call_command
from openpyxl import load_workbook
from pypdf import PdfReader

from billing.issued.documents import Document
from billing.issued.models import Statement
from portal.documents.downloads import download, get_document
from portal.documents.lettering import markup
from portal.documents.pdf import statement_pdf
from portal.documents.workbook import statement_workbook
from tests.billing.closing.closed import LATER, issue, issued
from tests.billing.statements.months import price, priced, read, served
from tests.billing.statements.test_cases import CASES
from tests.factories import SYSTEM, make_user
from tests.portal.files.loading import load

pytestmark = pytest.mark.django_db


def pdf_text(document):
    pages = PdfReader(BytesIO(statement_pdf(document))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def test_a_pdf_has_the_bill_and_an_agent_gets_it_without_the_account():
    issued(agent="Prairie")
    document = get_document(SYSTEM, 1)
    text = pdf_text(document)
    for expected in (
        "S-000001",
        "by Feb 25, 2025 $2,768.88",
        "139.5 $4.400 $613.80",
        "Your account",
        "Fri Jan 31",
    ):
        assert expected in text
    assert statement_pdf(document) == statement_pdf(document)
    assert "Your account" not in pdf_text(get_document(make_user("agent", "Prairie").actor(), 1))


def test_a_crowded_daily_table_splits_no_heading_or_figure():
    plant = served(used=123_456, nominated=98_765, max_daily_dk=Decimal(200_000))
    load(
        "curtailments",
        f"order,agreement,begin,end,allowed_dk\nC1,{plant},2025-01-05,2025-01-05,50000\n",
        LATER,
    )
    priced(), issue()
    words = pdf_text(get_document(SYSTEM, 1)).split("Gas by day")[1].split()
    assert {"supplied", "Transported", "Nominated", "Scheduled", "Delivered", "3,827,136.0"} <= set(words)


def test_no_name_breaks_a_pdf_or_vanishes_from_it():
    names = ["<b>Łódź & Søn</para>", "Nguyễn", "Жуков", "Ωμέγα", "Tȟatȟáŋka", "北京燃气", "한국가스"]
    issued(customer=" ".join([*names, "🔥\ue123", "very " * 150, "long"]))
    text = pdf_text(get_document(SYSTEM, 1))
    assert [
        name for name in [*names, "(BeiJingRanQi)", ":fire:[U+E123]", "very long"] if name not in text
    ] == []


def test_hebrew_is_set_from_the_right_and_spelled():
    assert markup("גז Ltd") == "זג (gz) Ltd"


def test_text_that_looks_like_a_formula_stays_text():
    issued(number="=1+1", customer="=HYPERLINK(A1)")
    document = get_document(SYSTEM, 1)
    sheet = load_workbook(BytesIO(statement_workbook(document)))["Statement"]
    assert [(cell.value, cell.data_type) for cell in (sheet["B3"], sheet["B4"])] == [
        ("=HYPERLINK(A1)", "s"),
        ("=1+1", "s"),
    ]
    rows = list(csv.DictReader(StringIO(download(document, "csv").getvalue().decode("utf-8-sig"))))
    assert {row["agreement"] for row in rows} == {"'=1+1"}
    assert sum(Decimal(row["amount"]) for row in rows) == Decimal("2768.88")


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed.")
def test_libreoffice_recalculates_each_workbook_to_its_total(tmp_path):
    first = issued()
    read("A1", "2025-01-05", [120], LATER), price("sd-fuel", "0.0125"), issue(at=LATER)
    second = Statement.objects.get(revision=1)
    call_command("load", str(CASES / "curtailment" / "2025-01"), "--reason", "history", stdout=StringIO())
    issue(at=LATER)
    books = {one.reference: (one, one.total) for one in Statement.objects.all()}
    assert len(books) > 6 and second.reference in books
    for name, (statement, _) in (books | {"edited": (first, None)}).items():
        book = load_workbook(BytesIO(statement_workbook(Document(statement))))
        if name == "edited":
            book["Days"]["B6"] = 120
        book.save(tmp_path / f"{name}.xlsx")  # which drops every stored result
    command = ["soffice", f"-env:UserInstallation={tmp_path.as_uri()}/profile", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", "done", *sorted(tmp_path.glob("*.xlsx"))]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for name, (_, total) in (books | {"edited": (first, Decimal("2816.56"))}).items():
        sheet = load_workbook(tmp_path / "done" / f"{name}.xlsx", data_only=True)["Statement"]
        found = {row[0]: row[3] for row in sheet.values}
        assert Decimal(str(found["Total for the month"])) == total, name
