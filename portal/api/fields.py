"""Fields that the routes share. Decimals travel as strings."""

from datetime import date
from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from portal.files.reader.limits import FILE_BYTES, MB
from transport.gas_day import ALL_DAYS, EARLIEST_DAY, LATEST_DAY, parse_month
from transport.quantities import plain


class DayField(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if day not in ALL_DAYS:
            raise serializers.ValidationError(f"Give a date from {EARLIEST_DAY} to {LATEST_DAY}.")
        return day


@extend_schema_field({"type": "string", "pattern": r"^[0-9]{4}-[0-9]{2}$", "example": "2025-01"})
class MonthField(serializers.Field[date, str, str, Any]):
    def to_internal_value(self, data: Any) -> date:
        try:
            return parse_month(str(data))
        except ValueError:
            raise serializers.ValidationError("Write the month as YYYY-MM, such as 2025-01.") from None

    def to_representation(self, value: date) -> str:
        return f"{value:%Y-%m}"


class DkField(serializers.DecimalField):
    def __init__(self, **options: Any):
        super().__init__(**{"max_digits": 13, "decimal_places": 1, **options})

    def validate_precision(self, value: Decimal) -> Decimal:
        # "120.00" is as exact as "120.0".
        return super().validate_precision(
            value.normalize() if abs(value.adjusted()) < 20 and len(value.as_tuple().digits) < 28 else value
        )


class DollarsField(DkField):
    def __init__(self, **options: Any):
        super().__init__(**{"max_digits": 15, "decimal_places": 2, **options})


@extend_schema_field({"type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"})
class ExactField(serializers.ReadOnlyField):
    """A price or factor in an answer, with every digit that it has."""

    def to_representation(self, value: Decimal) -> str:
        return plain(value)


class UploadField(serializers.FileField):
    def to_internal_value(self, data: Any) -> Any:
        file = super().to_internal_value(data)
        if file.size > FILE_BYTES:
            raise serializers.ValidationError(f"The limit is {FILE_BYTES // MB} MB. Split the file.")
        return file
