"""Names create their records, so a slip in one would quietly split a receipt point or a customer in two."""

from collections.abc import Iterable, Iterator, Sequence

from transport.agreements.models import ReceiptPoint
from transport.agreements.rules import AgreementRow
from transport.parties.models import Organization
from transport.refusals import Problem


def lookalikes(rows: Sequence[AgreementRow]) -> list[Problem]:
    """Warns of each new name that differs from another only in spaces and punctuation."""
    points = ReceiptPoint.objects.values_list("name", flat=True)
    parties = Organization.objects.values_list("name", flat=True)
    return [
        *_among(rows, ["receipt_point"], points),
        *_among(rows, ["customer", "agent", "shipper"], parties),
    ]


def _among(rows: Sequence[AgreementRow], columns: list[str], stored: Iterable[str]) -> Iterator[Problem]:
    known = set(stored)
    by_letters = {letters_of(name): name for name in known}
    for index, row in enumerate(rows):
        for column in columns:
            name = getattr(row, column)
            if isinstance(name, str) and name not in known:
                known.add(name)
                if (other := by_letters.setdefault(letters_of(name), name)) != name:
                    message = (
                        f"“{name}” is new, and is kept apart from “{other}”. If they are one, "
                        "correct the name."
                    )
                    yield Problem(message, column, "lookalike", index)


def letters_of(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
