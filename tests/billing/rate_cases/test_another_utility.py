"""The manual's made-up tariff bills a month: other tiers, deadline and time zone, and daily cash-out."""

import re
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from billing.statements.operations import settle_month
from billing.statements.queries import visible_lines
from tests.factories import SYSTEM, make_user
from tests.portal.files.loading import load
from transport.nominations.operations import Request, submit_nominations
from transport.refusals import Refusal

MANUAL = Path(__file__).parents[3] / "docs" / "writing-a-tariff.md"
MARCH = date(2025, 3, 1)


def mountain(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("America/Denver")).astimezone(UTC)


@pytest.mark.django_db
def test_a_month_on_another_utilitys_tariff():
    before, after = mountain("2025-02-20 09:00"), mountain("2025-04-02 09:00")
    load("tariffs", re.search(r"```toml\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1], before)
    load(
        "agreements",
        "agreement,customer,tariff,meter,start,receipt_point,max_daily_dk,agent\n"
        "S1,Kiln,SUMMIT-T,M1,2025-03-01,Golden,5000,Peak Marketing\n",
        before,
    )
    agent = make_user("agent", "Peak Marketing").actor()

    def nominate(at, first, last, dk):
        submit_nominations(
            agent, mountain(at), [Request("S1", date(2025, 3, first), date(2025, 3, last), Decimal(dk))]
        )

    nominate("2025-02-28 10:15:00", 1, 31, 900)
    nominate("2025-03-16 10:15:00", 17, 17, 600)  # a Sunday: this tariff takes nominations every day
    with pytest.raises(Refusal):
        nominate("2025-03-16 10:15:01", 17, 17, 900)

    # 40 dk an hour from 8:00 a.m. Mountain: 960 dk a day, and 920 on March 8, when the clocks change.
    start = mountain("2025-03-01 08:00")
    hours = "".join(f"M1,{(start + timedelta(hours=n)).isoformat()},40,dk\n" for n in range(743))
    load("reads", f"meter,start,quantity,unit\n{hours}", after)
    load(
        "prices",
        "series,date,price\nsummit-wacog,2025-03-01,3\nsummit-monthly,2025-03-01,3.2\nsummit-daily,2025-03-14,4\n",
        after,
    )
    settle_month(SYSTEM, after, MARCH)

    amounts = Counter()
    for line in visible_lines(SYSTEM, MARCH):
        amounts[line.charge] += line.amount
    assert amounts == {
        "basic": 310,
        "transport": 29_720 * Decimal("0.50"),
        # March 17 is 360 short: 144 tolerated, 96 up to 25%, and 120 above.
        "daily-overtake": 96 * Decimal("4.80") + 120 * Decimal("6.00"),
        # 29 × 60 + 20 + 144 = 1,904 short, of which 594.4 is within 2%.
        "overtake": Decimal("594.4") * Decimal("3.20") + Decimal("1309.6") * Decimal("4.00"),
    }
