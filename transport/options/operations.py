from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db import transaction

from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.changes.operations import mark_all_changed
from transport.gas_day import ALL_DAYS
from transport.options.models import OptionValue
from transport.options.queries import option_texts
from transport.options.rules import Option
from transport.refusals import Problem, refuse_if_any
from transport.tables import lock


@transaction.atomic
def set_options(actor: Actor, at: datetime, texts: Mapping[Option[Any], str]) -> None:
    actor.require(Role.ADMIN)
    problems = []
    for option, text in texts.items():
        try:
            option.parse(text)
        except ValueError as error:
            problems.append(Problem(str(error), option.key))
    refuse_if_any(problems)
    lock("options")
    stored = option_texts()
    for option, text in texts.items():
        was, now = stored.get(option.key, ""), text.strip()
        if was == now:
            continue
        OptionValue.objects.update_or_create(key=option.key, defaults={"text": now})
        summary = f"Set “{option.label}” to {now or 'its default'}"
        audit(actor, at, Event("option.set", summary, details={"was": was, "now": now}))
        if option.affects_statements:
            mark_all_changed(at, f"The setting “{option.label}” changed", ALL_DAYS)
