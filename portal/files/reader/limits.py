"""How much one file may hold. A month of daily reads for 10,000 meters is 310,000 rows and 9 MB."""

from portal.files.reader.findings import Unreadable

MB = 1_000_000

FILE_BYTES = 100 * MB
ROWS = 2_000_000
COLUMNS = 1_000
CELLS = 12_000_000
LINE_CHARACTERS = 250_000
TEXT_CHARACTERS = 1_000
ROWS_ABOVE_HEADER = 200
DOCUMENT_BYTES = 1 * MB

WORKBOOK_PARTS = 2_000
WORKBOOK_EXPANDED_BYTES = 500 * MB
WORKBOOK_EXPANSION = 200  # times its size; real workbooks reach about 50
WORKBOOK_SECONDS = 120

XML_DEPTH = 50
XML_ELEMENTS = 3_000_000
XML_OTHER_ELEMENTS = 100_000


def past(what: str) -> Unreadable:
    return Unreadable(f"The file has more than {what}, which is the limit. Split it into smaller files.")


def check_size(size: int) -> None:
    if size > FILE_BYTES:
        raise past(f"{FILE_BYTES // MB} MB")
