from collections.abc import Sequence

from django.urls import reverse

from billing.charges.engine import price_month
from billing.closing.queries import OUT_OF_DATE, CorrectionDue, corrections_due, out_of_date
from billing.issued import rules
from billing.issued.documents import Document
from billing.issued.queries import documents_of
from billing.ledger.rules import business_date
from billing.statements.gathering import gather_inputs
from billing.statements.models import Draft
from billing.statements.queries import causes_since, get_draft
from portal.pages.closing.parts import clocks, correction_blocks, month_tabs, preview_url, time_left
from portal.pages.kit import Badge, Block, Button, Callout, Card, Column, Link, ListPage, Page, counting
from portal.pages.kit.navigation import Entry
from portal.pages.statements.addresses import fix_for
from portal.pages.statements.blocks import lines_table
from portal.templatetags.figures import day, dollars, month
from transport.actors import Role
from transport.refusals import NotFound

waiting = counting(lambda actor: Draft.objects.filter(OUT_OF_DATE))


def _causes(draft: Draft) -> list[str]:
    return [cause for _, cause in reversed(causes_since(draft))]


class CorrectionsDue(ListPage):
    roles = [Role.BILLING]
    title = "Corrections due"
    lead = "A correction is due six months from the day the error was found, or 30 days from a meter test."
    empty = "Every issued month agrees with its facts."

    def get_columns(self) -> list[Column]:
        today = business_date(self.at)
        return [
            Column("Agreement", "draft.agreement.number"),
            Column("Month", "draft.month", month),
            Column("Cause", lambda due: "; ".join(_causes(due.draft))),
            Column("Difference", "difference", dollars),
            Column("Found", "found_on", day),
            Column("Six months end", "correct_by", day),
            Column("30 days end", "revise_by", day),
            Column("Time left", lambda due: time_left(due, today), csv=False),
        ]

    def get_rows(self) -> list[CorrectionDue]:
        return sorted(corrections_due(list(out_of_date(self.actor))), key=lambda due: due.due_on)

    def row_url(self, due: CorrectionDue) -> str:
        return preview_url(due.draft)


class Preview(Page):
    """The correction that issuing would make now."""

    roles = [Role.BILLING]

    def load(self) -> None:
        pk, issued = self.kwargs["pk"], self.kwargs["month"]
        self.draft, self.documents = get_draft(self.actor, pk, issued), documents_of(self.actor, pk, issued)
        if not self.documents:
            raise NotFound("That month has not been issued.")
        self.last = Document(self.documents[-1])
        self.inputs = gather_inputs([pk], issued, self.at).get(pk)
        bill = price_month(self.inputs) if self.inputs else None
        self.blockers, self.lines = (bill.blockers, bill.lines) if bill else ((), ())
        self.differences = rules.differences(rules.entries(rules.standing(self.last.entries), self.lines))

    def get_title(self) -> str:
        return f"{self.draft.agreement.number} · {month(self.draft.month)}"

    def get_lead(self) -> str:
        return f"What a correction of {self.last.statement.reference} would say now."

    def get_badges(self) -> list[Block]:
        return [Badge("Not issued")]

    def get_tabs(self) -> Sequence[Entry]:
        return month_tabs(self.actor, self.documents, self.draft, self.request.path)

    def get_actions(self) -> list[Link]:
        if self.blockers or not self.differences:
            return []
        url = reverse("closing:issue-one", args=[self.draft.month, self.draft.agreement_id])
        confirm = "Issue this correction, and any that are due to others who share a pipeline charge there?"
        return [Button("Issue the correction", url, primary=True, confirm=confirm)]

    def get_blocks(self) -> list[Block]:
        draft, total = self.draft, rules.total_of(self.lines)
        blocks: list[Block] = [
            Callout(time_left(due, business_date(self.at)).label, clocks(due), "warn")
            for due in corrections_due([draft])
        ]
        for blocker in self.blockers:
            fix = fix_for(blocker, draft.agreement_id, draft.month)
            blocks.append(Callout("The correction is blocked", blocker.message, "bad", [fix]))
        if self.blockers:
            return blocks
        changed = rules.changed_inputs(self.last.inputs, self.inputs)
        return [
            *blocks,
            *correction_blocks(self.differences, self.last.statement.total, total, _causes(draft), changed),
            Card("The month as it would stand", lines_table(self.lines, total)),
        ]
