"""Whether this home is a demo. It is set once, on an empty home, and no page changes it."""

from transport.options.models import OptionValue

KEY = "demo"


def is_demo() -> bool:
    return OptionValue.objects.filter(key=KEY).exists()


def mark_demo() -> None:
    OptionValue.objects.get_or_create(key=KEY, defaults={"text": "yes"})
