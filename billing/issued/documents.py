"""An issued document, read back from what was stored with it and from nothing else."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from billing.charges.engine import price_month
from billing.charges.inputs import MonthInputs
from billing.issued import rules
from billing.issued.models import Statement
from billing.issued.queries import entries_of
from billing.statements.contents import Contents, Explanation
from transport.gas_day import Span
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import TariffVersion


@dataclass(frozen=True, slots=True)
class Heading:
    """The names and addresses that a document prints. A new field needs a default, for older documents."""

    utility: str
    utility_address: str
    customer: str
    customer_address: str
    agreement: str
    tariff: str
    meters: str


def inputs_of(statement: Statement) -> MonthInputs | None:
    return None if statement.snapshot is None else MonthInputs.from_json(statement.snapshot)


class Document:
    """The account summary covers all of the customer's business, so it is left out unless asked for."""

    def __init__(self, statement: Statement, *, with_account: bool = False):
        self.statement = statement
        self.heading = Heading(**statement.heading)
        self.account = [(label, Decimal(amount)) for label, amount in statement.account if with_account]
        self.entries = entries_of([statement.number])[statement.number]
        self.inputs = inputs_of(statement)

    @cached_property
    def contents(self) -> Contents:
        """The month as this document leaves it: the stored lines, and the days of the snapshot."""
        one, lines = self.statement, rules.standing(self.entries)
        if self.inputs is None:
            span = Span(one.first_day, one.last_day)
            return Contents(one.agreement_id, one.month, span, lines, one.total, [], Explanation())
        contents = Contents.of(one.agreement_id, self.inputs, price_month(self.inputs))
        explanation = replace(contents.explanation, warnings=())
        return replace(contents, lines=lines, total=one.total, blockers=(), explanation=explanation)

    @cached_property
    def version(self) -> TariffVersion | None:
        """The tariff version on the last day of service."""
        if self.inputs is None:
            return None
        return TariffBook(self.inputs.versions).version(self.inputs.tariff, self.inputs.span.last)

    @cached_property
    def corrected(self) -> Statement | None:
        one = self.statement
        earlier = Statement.objects.filter(agreement=one.agreement_id, month=one.month)
        return earlier.get(revision=one.revision - 1) if one.revision else None

    @property
    def differences(self) -> list[rules.Difference]:
        return rules.differences(self.entries)

    @property
    def changed_inputs(self) -> list[rules.ChangedInput]:
        return rules.changed_inputs(inputs_of(self.corrected), self.inputs) if self.corrected else []
