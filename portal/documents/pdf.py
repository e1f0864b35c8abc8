"""A letter-size bill. The address fits a number 10 window envelope, and the stub tears off page one."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from threading import Lock
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import inch
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    KeepInFrame,
    PageTemplate,
    Paragraph,
    Spacer,
    Table,
)

from billing.issued.documents import Document
from billing.issued.rules import line_name
from portal.documents.lettering import BOLD, REGULAR, load_fonts, markup
from portal.documents.wording import account_balance, figures, to_pay
from portal.pages.statements.days import contents_table
from portal.templatetags.figures import day, dk, dollars, month, price

PAGE_WIDTH, PAGE_HEIGHT = LETTER
MARGIN = 0.75 * inch
WIDTH = PAGE_WIDTH - 2 * MARGIN
HEAD, STUB = 3.55 * inch, 2.15 * inch  # what page one keeps at its top and bottom
GUTTER = 3  # on each side of a cell
SMALLEST, LARGEST = 6, 7.5  # the daily table's type, unless it cannot fit so
INK, GREY, RULE, TINT = map(HexColor, ("#16202b", "#55616e", "#c9d0d8", "#eef2f6"))

BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=9, leading=12, textColor=INK)
STRONG = ParagraphStyle("strong", BODY, fontName=BOLD)
SMALL = ParagraphStyle("small", BODY, fontSize=8, leading=10.5, textColor=GREY)
ADDRESS = ParagraphStyle("address", BODY, fontSize=10.5, leading=13)
TITLE = ParagraphStyle("title", STRONG, fontSize=15, leading=18)
SECTION = ParagraphStyle("section", STRONG, fontSize=11, leading=14, spaceBefore=12, spaceAfter=3)

_ONE_AT_A_TIME = Lock()  # a font reads its file through one shared position


def statement_pdf(document: Document) -> bytes:
    statement, file = document.statement, BytesIO()
    stub = STUB if to_pay(document) > 0 else MARGIN
    pages = [
        PageTemplate(
            "first",
            [_frame(MARGIN, stub, WIDTH, PAGE_HEIGHT - HEAD - stub)],
            onPage=lambda canvas, _: _first_page(canvas, document),
            autoNextPageTemplate="later",
        ),
        PageTemplate(
            "later",
            [_frame(MARGIN, MARGIN, WIDTH, PAGE_HEIGHT - 2 * MARGIN)],
            onPage=lambda canvas, _: _footer(canvas, document),
        ),
    ]
    with _ONE_AT_A_TIME:
        load_fonts()
        BaseDocTemplate(
            file,
            pagesize=LETTER,
            pageTemplates=pages,
            title=f"{statement} for {month(statement.month)}",
            author=document.heading.utility,
            lang="en-US",
            invariant=True,  # the same document gives the same bytes
            initialFontName=REGULAR,
        ).build(list(_body(document)))
    return file.getvalue()


def _frame(x: float, y: float, width: float, height: float) -> Frame:
    return Frame(x, y, width, height, 0, 0, 0, 0)


def _text(text: str, style: ParagraphStyle = BODY) -> Paragraph:
    return Paragraph(markup(text), style)


def _place(canvas: Canvas, x: float, top: float, width: float, height: float, *parts: Flowable) -> None:
    """In inches from the top left. What is too long for its place is set smaller, never cut."""
    fitted = KeepInFrame(width * inch, height * inch, list(parts), mode="shrink")
    _, used = fitted.wrapOn(canvas, width * inch, height * inch)
    fitted.drawOn(canvas, x * inch, PAGE_HEIGHT - top * inch - used)


def _first_page(canvas: Canvas, document: Document) -> None:
    statement, heading, due = document.statement, document.heading, to_pay(document)
    _place(canvas, 0.75, 0.6, 3.7, 1.3, _text(heading.utility, TITLE), _text(heading.utility_address, SMALL))
    _place(canvas, 1, 2.2, 3.4, 0.95, _text(f"{heading.customer}\n{heading.customer_address}", ADDRESS))
    facts = [
        ["Date", day(statement.issued_on)],
        *([["Corrects", document.corrected.reference]] if document.corrected else []),
        ["Agreement", heading.agreement],
        *([["Meter", heading.meters]] if heading.meters else []),
        ["Tariff", heading.tariff],
        ["Gas days", f"{day(statement.first_day)} to {day(statement.last_day)}"],
    ]
    grid = _table(None, facts, [0.8 * inch, 2.2 * inch], numeric=[1], padding=1.5)
    _place(canvas, 4.75, 0.6, 3, 2.05, _text(str(statement), TITLE), Spacer(0, 5), grid)
    canvas.setFillColor(TINT)
    canvas.roundRect(4.75 * inch, PAGE_HEIGHT - 3.4 * inch, 3 * inch, 0.65 * inch, 4, stroke=0, fill=1)
    asked, size = f"To pay on this {statement.kind.lower()} by {day(statement.due_on)}", dollars(due)
    if statement.amount < 0:
        asked, size = "Credited to your account", dollars(-statement.amount)
    elif not due:
        asked = f"Nothing to pay on this {statement.kind.lower()}"
    _place(canvas, 4.9, 2.85, 2.7, 0.5, _text(asked), _text(size, TITLE))
    if due > 0:
        _stub(canvas, document)
    _footer(canvas, document)


def _stub(canvas: Canvas, document: Document) -> None:
    statement, heading = document.statement, document.heading
    due, balance = to_pay(document), account_balance(document)
    canvas.saveState()
    canvas.setStrokeColor(GREY)
    canvas.setDash(3, 3)
    canvas.line(MARGIN, 2 * inch, PAGE_WIDTH - MARGIN, 2 * inch)
    canvas.restoreState()
    payee = _text(f"{heading.utility}\n{heading.utility_address}")
    _place(
        canvas, 0.75, 9.12, 3.7, 1.2, _text("Return this part with your payment", STRONG), Spacer(0, 6), payee
    )
    rows = [
        ["Agreement", heading.agreement],
        [statement.kind, statement.reference],
        ["Due", day(statement.due_on)],
        ["Amount due", dollars(due)],
        *([["Whole account", dollars(balance)]] if balance and balance > due else []),
        ["Amount enclosed", ""],
    ]
    _place(canvas, 4.75, 9.1, 3, 1.25, _table(None, rows, [1.2 * inch, 1.8 * inch], numeric=[1], padding=1.4))


def _footer(canvas: Canvas, document: Document) -> None:
    statement = document.statement
    name = f"{statement} · {document.heading.agreement} · {month(statement.month)}"
    _place(canvas, 0.75, 10.45, 7, 0.25, _text(f"{name} · Page {canvas.getPageNumber()}", SMALL))


def _table(
    headings: Sequence[str] | None,
    rows: Sequence[Sequence[str]],
    widths: Sequence[float],
    *,
    numeric: Sequence[int] = (),
    total: bool = False,
    style: ParagraphStyle = BODY,
    padding: float = 2.5,
) -> Table:
    def cells(row: Sequence[str], plain: ParagraphStyle) -> list[Paragraph]:
        right = ParagraphStyle("right", plain, alignment=TA_RIGHT)
        return [_text(cell, right if index in numeric else plain) for index, cell in enumerate(row)]

    bold = ParagraphStyle("bold", style, fontName=BOLD)
    body = [cells(row, bold if total and n == len(rows) else style) for n, row in enumerate(rows, 1)]
    everywhere = ((0, 0), (-1, -1))
    commands: list[Any] = [
        ("FONTNAME", *everywhere, REGULAR),
        ("VALIGN", *everywhere, "TOP"),
        ("LINEBELOW", *everywhere, 0.4, RULE),
        *((f"{side}PADDING", *everywhere, padding) for side in ("TOP", "BOTTOM")),
        *((f"{side}PADDING", *everywhere, GUTTER) for side in ("LEFT", "RIGHT")),
    ]
    if headings:
        body.insert(0, cells(headings, bold))
        commands.append(("BACKGROUND", (0, 0), (-1, 0), TINT))
    if total:
        commands.append(("LINEABOVE", (0, -1), (-1, -1), 0.9, INK))
    return Table(body, widths, style=commands, repeatRows=1 if headings else 0)


def _section(title: str, room: float = 1.0) -> list[Flowable]:
    return [CondPageBreak(room * inch), _text(title, SECTION)]


def _shares(*parts: float) -> list[float]:
    return [WIDTH * part / sum(parts) for part in parts]


def _body(document: Document) -> Iterator[Flowable]:
    statement, contents = document.statement, document.contents
    if document.account:
        yield from _section("Your account")
        rows = [[label, dollars(amount)] for label, amount in document.account]
        yield _table(None, rows, _shares(5, 1), numeric=[1], total=True)
    if statement.revision:
        yield from _correction(document)
    yield from _section(
        f"Charges for {month(statement.month)}{', as corrected' if statement.revision else ''}"
    )
    rows = [
        [
            line_name(line),
            *(("", "") if line.dk is None else (dk(line.dk), price(line.price))),
            dollars(line.amount),
        ]
        for line in contents.lines
    ]
    rows.append(["Total, a credit" if statement.total < 0 else "Total", "", "", dollars(statement.total)])
    headings = ["Charge", "Quantity (dk)", "Price per dk", "Amount"]
    yield _table(headings, rows, _shares(3.4, 1, 1, 1.1), numeric=[1, 2, 3], total=True)
    yield Spacer(0, 6)
    yield _text(
        "A bill that is unpaid after its due date draws a late payment charge. You can dispute a line or a "
        "day in the customer portal, or by writing to us. An amount in dispute draws no late charge.",
        SMALL,
    )
    if contents.explanation.notes:
        yield from _section("Treatments and notes")
        yield from map(_text, contents.explanation.notes)
    if contents.lines:
        yield from _section("How each charge was worked out", 1.5)
    for line in contents.lines:
        yield CondPageBreak(0.5 * inch)
        yield _text(f"{line_name(line)} · {line.cite}", STRONG)
        yield _text(line.working, SMALL)
        yield Spacer(0, 4)
    if contents.days:
        yield from _days(document)


def _correction(document: Document) -> Iterator[Flowable]:
    statement = document.statement
    yield from _section("What this corrects")
    yield _text(" ".join(f"{cause.rstrip('.')}." for cause in statement.causes))
    yield Spacer(0, 4)
    rows = [
        [
            one.label,
            *(f"{dollars(line.amount)}\n{figures(line)}" if line else "none" for line in (one.was, one.now)),
            dollars(one.amount),
        ]
        for one in document.differences
    ]
    whole = (statement.total - statement.amount, statement.total, statement.amount)
    rows.append(["The whole month", *map(dollars, whole)])
    headings = ["Charge", "Was", "Now", "Difference"]
    yield _table(headings, rows, _shares(2.4, 1.6, 1.6, 1), numeric=[1, 2, 3], total=True)
    if changed := document.changed_inputs:
        yield from _section("Figures that changed")
        yield _table(["Figure", "Was", "Now"], changed, _shares(3.4, 1.6, 1.6), numeric=[1, 2])


def _days(document: Document) -> Iterator[Flowable]:
    table = contents_table(
        document.contents, transportation=bool(document.version and document.version.cash_out)
    )

    def cell(shown: Any) -> str:
        return ", ".join(map(str, shown)) if isinstance(shown, list) else str(shown or "")

    rows = [[cell(column.shown(row)) for column in table.columns] for row in table.rows]
    rows.append(list(table.total))
    headings = [column.heading.replace("-", "-\n") for column in table.columns]
    size, widths = _fitted(headings, rows)
    numeric = [index for index, column in enumerate(table.columns) if column.css == "num"]
    style = ParagraphStyle("days", BODY, fontSize=size, leading=size * 1.2)
    yield from _section("Gas by day", 0.9 + len(rows) / 6)
    yield _table(headings, rows, widths, numeric=numeric, total=True, style=style, padding=1.5)


def _fitted(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> tuple[float, list[float]]:
    """A size of type and column widths that split no word or figure. The notes, which come last, wrap."""

    def widths(whole: int) -> list[float]:
        """In type of size 1, with the cells of this many columns each on one line."""
        found = []
        for index, heading in enumerate(headings):
            cells = [row[index] for row in rows]
            unbroken = cells if index < whole else " ".join(cells).split()
            found.append(max(stringWidth(text, BOLD, 1) for text in [*heading.split(), *unbroken]))
        return found

    edges = 2 * GUTTER + 0.1  # a little over, against rounding
    room, needed = WIDTH - edges * len(headings), widths(len(headings) - 1)
    if sum(needed) * SMALLEST > room:
        needed = widths(1)
    notes = max(needed[-1], stringWidth("Share of a billing", BOLD, 1) if any(row[-1] for row in rows) else 0)
    needed[-1] = notes
    size = min(LARGEST, room / sum(needed))
    spare = (room - size * sum(needed)) / (len(needed) + 2)
    return size, [edges + size * need + spare for need in needed[:-1]] + [edges + size * notes + 3 * spare]
