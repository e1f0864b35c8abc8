from django.http import HttpResponse, HttpResponseBase
from django.utils.http import content_disposition_header

from billing.issued.documents import Document
from billing.issued.queries import get_statement
from billing.issued.rules import billing
from billing.ledger.viewing import may_see_accounts
from portal.documents.pdf import statement_pdf
from portal.documents.workbook import statement_workbook
from portal.spreadsheets import XLSX, csv_response
from transport.actors import Actor
from transport.quantities import plain

CSV_COLUMNS = [
    "document", "agreement", "month", "charge", "description", "tier", "dk", "price", "amount",
    "tariff_paragraph", "working",
]  # fmt: skip


def get_document(actor: Actor, number: int) -> Document:
    return Document(get_statement(actor, number), with_account=may_see_accounts(actor))


def download(document: Document, form: str) -> HttpResponseBase:
    """`form` is pdf, xlsx or csv."""
    statement = document.statement
    name = f"{statement.reference}-{statement.month:%Y-%m}.{form}"
    if form == "csv":
        whose = (statement.reference, document.heading.agreement, f"{statement.month:%Y-%m}")
        rows = [
            (
                *whose, line.charge, line.label, line.tier,
                *(None if figure is None else plain(figure) for figure in (line.dk, line.price)),
                line.amount, line.cite, line.working,
            )
            for line in billing(document.entries)
        ]  # fmt: skip
        return csv_response(name, CSV_COLUMNS, rows)
    if form == "pdf":
        content, kind = statement_pdf(document), "application/pdf"
    else:
        content, kind = statement_workbook(document), XLSX
    disposition = content_disposition_header(True, name) or ""
    return HttpResponse(content, content_type=kind, headers={"Content-Disposition": disposition})
