"""Addresses of this area's pages that carry values."""

from datetime import date
from functools import cache
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from transport.gas_day import ALL_DAYS
from transport.refusals import NotFound

_path = cache(reverse)


def address(name: str, /, **query: Any) -> str:
    return f"{_path(f'nominations:{name}')}?{urlencode(query)}"


def day_address(agreement_id: int, day: date) -> str:
    return reverse("nominations:day", args=[agreement_id, day.isoformat()])


def receipt_address(number: int) -> str:
    return reverse("nominations:receipt", args=[number])


def day_in_address(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise NotFound from None
    if day not in ALL_DAYS:
        raise NotFound
    return day
