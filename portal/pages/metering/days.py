"""One gas day: where its figure came from, and every read that it has had."""

from collections.abc import Sequence
from typing import Any

from portal.pages.kit import Badge, Block, Button, Callout, Card, Column, Facts, Include, Link, Row, Table
from portal.pages.metering.shared import DayPage, sentence, status, url
from portal.templatetags import figures
from transport.actors import MARKETERS
from transport.metering.models import DayRead, DialRead, Method
from transport.metering.viewing import estimates_of, raw_reads
from transport.metering.working import SOURCES, metered, working


class Day(DayPage):
    def get_title(self) -> str:
        return f"{figures.gas_day(self.day)} · {self.agreement}"

    def get_lead(self) -> str:
        start, end = (
            figures.when(at, self.clock) for at in (self.clock.start(self.day), self.clock.end(self.day))
        )
        return f"{self.agreement.customer}. {start} to {end}, {self.clock.hours(self.day)} hours."

    def get_badges(self) -> Sequence[Block]:
        return [status(self.seen.use, self.day < self.today)]

    def get_actions(self) -> Sequence[Link]:
        use = self.seen.use
        if self.day >= self.today:
            return []
        actions = [
            Button("Enter a read", self.day_url("enter-read")),
            Button("Estimate", self.day_url("estimate"), primary=use.dk is None),
        ]
        if use.flag:
            actions.append(Button("Accept", self.day_url("accept"), primary=True, data={"dk": use.dk}))
        if use.method:
            actions.append(
                Button(
                    "Withdraw estimate", self.day_url("withdraw-estimate"), confirm="Withdraw this estimate?"
                )
            )
        return actions

    def get_blocks(self) -> Sequence[Block]:
        use, site = self.seen.use, self.seen.site
        facts: list[tuple[str, Any]] = [
            ("Used", None if use.dk is None else f"{figures.dk(use.dk)} dk"),
            ("Meter", site.number),
        ]
        if use.measured:
            facts += [
                ("From", SOURCES[use.measured.source]),
                ("Metered", metered(use.measured.amounts) or None),
            ]
        if use.factors.btu_per_cf:
            facts.append(("Receipt point", use.factors.receipt_point))
        cards = [Card("The day", Facts(facts))]
        if steps := working(use):
            cards.append(Card("Conversion", Include("metering/steps.html", {"steps": steps})))
        blocks = [*self._callouts(), Row(cards), self._reads()]
        if self.actor.is_staff and (estimates := list(estimates_of(self.seen))):
            blocks.append(Card("Estimates", Table("Estimates", ESTIMATE_COLUMNS, estimates)))
        return blocks

    def _callouts(self) -> list[Block]:
        use, found = self.seen.use, list[Block]()
        if use.method:
            # The basis may quote days from before an agent's or shipper's time.
            basis = "" if self.actor.role in MARKETERS else f" {use.basis}"
            text = f"Method: {Method(use.method).label.lower()}.{basis} A later read will replace it."
            found.append(Callout("This day is estimated", text, "warn"))
        elif use.dk is None and self.day < self.today:
            text = f"{sentence(use.fault)}. The month cannot be billed until the day is read or estimated."
            found.append(Callout("This day does not count", text, "bad", self._fixes()))
        elif use.estimated:
            found.append(Callout("This day is estimated", "Whoever sent the read marked it so.", "warn"))
        if use.flag:
            why = sentence(use.flag) if self.actor.is_staff else "It is unusual for this meter"
            found.append(Callout("This day is under review", f"{why}. It counts meanwhile.", "warn"))
        if use.measured and use.measured.source == "midnight":
            text = "It was measured from midnight, and staff accepted it as the gas day."
            found.append(Callout("This read does not follow the gas day", text))
        return found

    def _fixes(self) -> list[Link]:
        use = self.seen.use
        if use.measured and use.measured.source == "dial" and use.measured.fault:
            return [Button("Record a meter exchange", url("exchange", self.agreement.pk))]
        if use.factors.receipt_point and use.factors.btu_per_cf is None:
            return [Button("Enter a heating value", f"{url('new-heating-value')}?date={self.day}")]
        return []

    def _reads(self) -> Card:
        reads = raw_reads(self.seen)
        columns = [
            Column("Read", self._what),
            Column("Value", "quantity", figures.number),
            Column("Unit", "unit"),
            *(CONDITION_COLUMNS if any(read.temperature_f is not None for read in reads) else ()),
            Column("Received", "recorded_at", figures.when),
            *([Column("Sent by", "sent_by")] if self.actor.is_staff else []),
            Column("Status", _standing),
        ]
        return Card(
            "Reads as received", Table("Reads", columns, reads, empty="No read has arrived for this day.")
        )

    def _what(self, read: Any) -> str:
        if isinstance(read, DayRead):
            return "The day"
        if isinstance(read, DialRead):
            return f"Dial at {figures.when(read.read_at, self.clock)}"
        length = "Hour" if read.minutes == 60 else f"{read.minutes} minutes"
        return f"{length} from {figures.clock_time(read.start_at, self.clock)}"


def _standing(fact: Any) -> Badge:
    return (
        Badge(f"Replaced {figures.when(fact.superseded_at)}")
        if fact.superseded_at
        else Badge("Current", "good")
    )


CONDITION_COLUMNS = [
    Column("Pressure", "pressure_psig", figures.number, unit="psig"),
    Column("Temperature", "temperature_f", figures.number, unit="°F"),
    Column("Supercompressibility", "supercompressibility", figures.number),
]
ESTIMATE_COLUMNS = [
    Column("Made", "recorded_at", figures.when),
    Column("By", "made_by"),
    Column("Estimate", "dk", figures.dk),
    Column("Method", "get_method_display"),
    Column("Basis", "basis"),
    Column("Withdrawn or replaced", "superseded_at", figures.when),
]
