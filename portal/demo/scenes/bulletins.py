"""What the utility has posted on its board."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial

from portal.demo.scenes.curtailments import cold_snap
from portal.demo.story import Beat, Step, gas_supply, on
from transport.bulletins.models import Topic
from transport.bulletins.operations import post_bulletin
from transport.bulletins.rules import Draft, File
from transport.gas_day import CENTRAL, DAY, HOUR


def beats(step: Step) -> Iterator[Beat]:
    cold = cold_snap(step)
    warning = Draft(
        topic=Topic.CURTAILMENT_WARNING,
        title="Curtailment is likely in western North Dakota",
        body="Lows of 25 below are forecast. Check your standby fuel, and that your contacts are up to date.",
        critical=True,
        public=True,
        ends_at=CENTRAL.start(cold + 2 * DAY),
        state="ND",
    )
    yield Beat(on(cold - 2 * DAY, 14), partial(post, warning))
    reminder = Draft(
        topic=Topic.GENERAL,
        title="Nominating for weekends and holidays",
        body="In South Dakota, a gas day closes at 11:30 a.m. CT on the last business day before it. "
        "Friday's deadline covers Saturday, Sunday and Monday.",
        public=True,
    )
    yield Beat(on(step.month(-2) + 5 * DAY, 9, 30), partial(post, reminder))
    for visit in step.visits:
        day = CENTRAL.day_of(visit) + 9 * DAY
        work = Draft(
            topic=Topic.MAINTENANCE,
            title="Regulator work at Rapid City Gate",
            body="The station will run on its bypass for the day. We expect no effect on deliveries.",
            public=True,
            starts_at=on(day, 9),
            ends_at=on(day, 17),
            state="SD",
            files=[File("work-plan.txt", b"9:00 open the bypass\n10:00 rebuild both runs\n16:00 test\n")],
        )
        yield Beat(visit - 52 * HOUR, partial(post, work))


def post(draft: Draft, step: Step, at: datetime) -> None:
    post_bulletin(gas_supply(), at, draft)
