"""Plays the scenes from where the demo last stopped up to now.

Each step commits together with the record of how far the demo has got. So nothing is played twice, and a
start that is killed loses one step, which the next start plays again.
"""

import logging
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction

from portal.demo.story import Beat, Step, first_day_of, on
from transport.discovery import modules_of
from transport.gas_day import CENTRAL, DAY, add_months, month_of
from transport.options.models import OptionValue
from transport.refusals import Refusal
from transport.tables import lock

log = logging.getLogger(__name__)

VISITS, PLAYED_TO = "demo-visits", "demo-played-to"
PREPARATION = 20 * DAY  # before the first gas day
DAY_BY_DAY = 4 * DAY  # earlier time passes a month at a step, which keeps a start quick
LONG_ABSENCE = timedelta(days=6)  # longer than any scene needs before a visit


@transaction.atomic
def note_visit(at: datetime) -> None:
    """The first start, and one after a long absence, gets a curtailment and the like of its own."""
    lock("demo")
    visits = _instants(VISITS)
    if not visits:
        _keep(PLAYED_TO, [on(first_day_of(at) - PREPARATION, 0)])
    if not visits or at - max(*_instants(PLAYED_TO), visits[-1]) > LONG_ABSENCE:
        _keep(VISITS, [*visits, at])


def play(at: datetime) -> Iterator[Step]:
    """Gives each step once it is stored. Does nothing in a home that is not a demo."""
    while step := _play_step(at):
        yield step


@transaction.atomic
def _play_step(at: datetime) -> Step | None:
    lock("demo")
    visits, played_to = _instants(VISITS), _instants(PLAYED_TO)
    if not visits or played_to[0] >= at:
        return None
    step = Step(visits, played_to[0], _end_of_step(played_to[0], at))
    beats = [beat for scene in modules_of("portal.demo.scenes") for beat in scene.beats(step)]
    for beat in sorted((beat for beat in beats if step.holds(beat.at)), key=lambda beat: beat.at):
        _play_beat(step, beat)
    _keep(PLAYED_TO, [step.until])
    return step


def _play_beat(step: Step, beat: Beat) -> None:
    try:
        with transaction.atomic():
            beat.play(step, beat.at)
    except (Refusal, ObjectDoesNotExist) as refusal:
        # A visitor got there first, or took away what the beat needed. What the visitor did stands.
        name = getattr(beat.play, "func", beat.play).__name__
        log.info("The demo skipped %s at %s: %s", name, beat.at, refusal)


def _end_of_step(since: datetime, at: datetime) -> datetime:
    """Steps end just after a gas day's reads are in."""
    today = CENTRAL.day_of(since)
    ends = (on(day, 9, 20) for day in (today, today + DAY))
    next_day = next(end for end in ends if end > since)
    next_month = on(add_months(month_of(today), 1), 9, 20)
    first_daily = on(CENTRAL.day_of(at - DAY_BY_DAY), 9, 20)
    return min(at, max(next_day, min(next_month, first_daily)))


def _instants(key: str) -> list[datetime]:
    text = OptionValue.objects.filter(key=key).values_list("text", flat=True).first() or ""
    return [datetime.fromisoformat(word) for word in text.split()]


def _keep(key: str, instants: Sequence[datetime]) -> None:
    text = " ".join(instant.isoformat() for instant in instants)
    OptionValue.objects.update_or_create(key=key, defaults={"text": text})
