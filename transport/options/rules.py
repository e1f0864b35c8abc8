"""An option is a setting that the operator changes on a page. A subject declares its own in `options.py`."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any, Generic, TypeVar, cast

Value = TypeVar("Value")


@dataclass(frozen=True)
class Option(Generic[Value]):
    key: str
    label: str
    help: str
    kind: type[Any]  # str, int, Decimal or bool
    default: Value
    least: int | None = None
    most: int | None = None
    affects_statements: bool = False

    def parse(self, text: str) -> Value:
        """Blank means the default. Raises ValueError with a message for the operator."""
        text = text.strip()
        if not text:
            return self.default
        if self.kind is str:
            return cast(Value, text)
        if self.kind is bool:
            if text not in ("yes", "no"):
                raise ValueError("Choose yes or no.")
            return cast(Value, text == "yes")
        try:
            number = Decimal(text)
        except InvalidOperation:
            raise ValueError("Enter a number.") from None
        if not number.is_finite() or abs(number.adjusted()) > 12:
            raise ValueError("Enter a number.")
        if self.kind is int and number != int(number):
            raise ValueError("Enter a whole number.")
        if self.least is not None and number < self.least:
            raise ValueError(f"Enter {self.least} or more.")
        if self.most is not None and number > self.most:
            raise ValueError(f"Enter {self.most} or less.")
        return cast(Value, self.kind(number))
