"""Whether this home is a demo. It is set once, on an empty home, and no page changes it."""

from transport.options.models import OptionValue
from transport.prepared import Prepared

KEY = "demo"
_MARK = Prepared(OptionValue.objects.filter(key=KEY).values_list("key"))  # every page asks


def is_demo() -> bool:
    return bool(_MARK())


def mark_demo() -> None:
    OptionValue.objects.get_or_create(key=KEY, defaults={"text": "yes"})
