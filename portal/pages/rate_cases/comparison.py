from collections.abc import Sequence

from django import forms

from billing.rate_cases.comparison import Alternative, Comparison, compare_tariffs
from portal.pages.kit import (
    AgreementPage,
    Block,
    Callout,
    Card,
    Column,
    Empty,
    Include,
    PriceField,
    Stat,
    Stats,
    Table,
    Text,
)
from portal.pages.tariffs.terms import tariff_url
from portal.pages.tariffs.views import service_of
from portal.templatetags import figures
from portal.templatetags.figures import dollars
from transport.actors import STAFF, Role

ASSUMPTIONS = (
    "Each tariff is priced at today's rates, with each past month's own cost of gas and weather. Gas is "
    "taken to be delivered exactly as used, so there is no cash-out, penalty or pipeline charge. Only the "
    "present tariff has negotiated rates; the others pay their maximum.\n\n"
    "Interruptible service can be curtailed, may need telemetry at the customer's cost, and usually needs "
    "a minimum input rating. The utility decides who qualifies."
)


class PriceForm(forms.Form):
    price = PriceField(label="Price of gas", required=False, min_value=0, max_value=10_000)


class CompareTariffs(AgreementPage):
    roles = [Role.CUSTOMER, *STAFF]

    def get_blocks(self) -> Sequence[Block]:
        form = PriceForm(self.request.GET)
        price = form.cleaned_data["price"] if form.is_valid() else None
        found = compare_tariffs(self.actor, self.at, self.agreement.pk, price)
        if not found.months:
            return [Empty("Tariffs can be compared once a whole past month of use has been read.")]
        ask, note = [], "No transportation tariff is open to this service."
        if any(row.version.is_transportation for row in found.alternatives):
            ask = [Include("rate_cases/commodity_price.html", {"form": form})]
            note = "Enter what a marketer would charge for gas at the receipt point, to see each full cost."
        gaps = f"Left out for missing reads: {', '.join(map(figures.month, found.left_out))}."
        lacking = [
            Callout(f"{row.version.code} cannot be priced", " ".join(row.lacking))
            for row in found.alternatives
            if row.lacking
        ]
        return [
            *([Callout("Some months are not counted", gaps, "warn")] if found.left_out else []),
            Stats(self._stats(found, complete=price is not None or not ask)),
            Card("Sales or transportation?", [*ask, self._costs(found)], note=note),
            *lacking,
            Card("The utility's charges", self._charges(found)),
            Card("What this assumes", Text(ASSUMPTIONS)),
        ]

    def _stats(self, found: Comparison, complete: bool) -> list[Stat]:
        months = " to ".join(map(figures.month, sorted({found.months[0], found.months[-1]})))
        stats = [Stat("Used", figures.dk(found.used_dk), months, unit="dk")]
        if found.yearly_dk != found.used_dk:
            stats.append(
                Stat("As a whole year", figures.dk(found.yearly_dk), "Decides which tariffs apply", unit="dk")
            )
        best = found.alternatives[0] if found.alternatives else None
        if complete and best and best.total is not None:
            stats.append(
                Stat("Lowest cost", best.version.code, self._against_own(found, best) or "", tone="good")
            )
        for row in found.alternatives:
            if even := found.break_even(row):
                note = f"With gas below this, {row.version.code} costs less than {even[0].version.code}"
                stats.append(Stat("Break-even price", figures.price(round(even[1], 3)), note, unit="a dk"))
                break
        return stats

    def _against_own(self, found: Comparison, row: Alternative) -> str | None:
        code = self.agreement.tariff_id
        if row.version.code == code:
            return "The present tariff"
        own = next((other.total for other in found.alternatives if other.version.code == code), None)
        if own is None or row.total is None:
            return None
        return f"{dollars(abs(row.total - own))} {'more' if row.total > own else 'less'} than {code}"

    def _costs(self, found: Comparison) -> Table:
        def remark(row: Alternative) -> str | None:
            if row.lacking:
                return "Cannot be priced"
            return "Enter a price for gas" if row.own_gas is None else self._against_own(found, row)

        columns = [
            Column("Tariff", "version.code"),
            Column("Total", "total", dollars),
            Column("Service", lambda row: service_of(row.version)),
            Column("To the utility", "utility", dollars),
            Column("Own gas", "own_gas_dk", figures.dk),
            Column("For own gas", "own_gas", dollars),
            Column("Compared", remark),
        ]
        return Table(
            "Cost by tariff", columns, found.alternatives, row_url=lambda row: tariff_url(row.version.code)
        )

    def _charges(self, found: Comparison) -> Table:
        priced = [row for row in found.alternatives if not row.lacking]
        labels = list(dict.fromkeys(label for row in priced for label in row.charges))
        columns = [
            Column("Charge", str),
            *(Column(row.version.code, row.charges.get, dollars) for row in priced),
        ]
        total = ["Total", *(dollars(row.utility) for row in priced)]
        return Table("Charges by tariff", columns, labels, total=total, empty="No tariff could be priced.")
