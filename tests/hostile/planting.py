"""Puts markup, formula and header characters at the start of every stored text, behind the forms' backs."""

import json

import pgtrigger
from django.apps import apps
from django.contrib.postgres.fields import ArrayField
from django.db import connection, models

from transport.options.models import OptionValue
from transport.options.queries import declared_options

# The product writes these and reads them back as codes. A column with `choices` is one too.
CODES = {
    *(
        "Tariff.code",
        "OptionValue.key",
        "User.password",
        "Notice.link",
        "Notice.kind",
        "Delivery.secret_link",
    ),
    *("GasCostProvision.state", "GasCostInput.state", "GasCostFiling.state", "GasCostMonth.state"),
    *(
        "GasCostInput.item",
        "GasCostInput.rate",
        "Order.state",
        "Order.cause",
        "Bulletin.state",
        "Price.series",
    ),
    *("DayRead.unit", "IntervalRead.unit", "DialRead.unit", "PeriodRead.unit", "Load.kind"),
    *(
        "DraftLine.charge",
        "StatementLine.charge",
        "EntryLine.charge",
        "ChargeWaiver.charge",
        "FeeChange.code",
    ),
    *(
        "DailyBalance.treatment",
        "KeptForecast.forecast",
        "Allocation.method",
        "SentFile.sha256",
        "Load.digest",
        "DraftLine.formula",
        "StatementLine.formula",
    ),
}
TOML = {"StoredVersion.source", "RateCase.source", "GasCostProvision.source"}
# Inside JSON and TOML, the opening quote of a phrase or of a number such as T-101.
PHRASE = r'(?<![\\"])"(?=[A-Z][a-z]+ |[A-Z]-\d)'


def _is_text(field):
    inner = field.base_field if isinstance(field, ArrayField) else field
    return isinstance(inner, models.CharField | models.TextField | models.JSONField) and not inner.choices


COLUMNS = {
    name: field
    for app in ("transport", "billing")
    for model in apps.get_app_config(app).get_models()
    for field in model._meta.concrete_fields
    if _is_text(field) and (name := f"{model.__name__}.{field.name}") not in CODES
}
NAMES = list(COLUMNS)


def hostile(number):
    """Numbered by its column, so that a finding names its source."""
    return f"{'=+-@'[number % 4]}sum({number})<x-y z=\"1\" w='2'>&lt;{{{{0}}}}%s\\,;\r\nx-planted: 1 "


def _planted(name, column):
    """The column's new value, as SQL and its parameters."""
    field, text = COLUMNS[name], hostile(NAMES.index(name))
    if isinstance(field, models.JSONField) or name in TOML:
        quoted = json.dumps(text)[:-1].replace("\\", "\\\\")
        return f"regexp_replace({column}::text, %s, %s, 'g')::{field.db_type(connection)}", [PHRASE, quoted]
    if isinstance(field, ArrayField):
        return f"ARRAY(SELECT %s || one FROM unnest({column}) one)", [text]
    if field.model is OptionValue:
        return f"CASE WHEN key = ANY(%s) THEN %s || {column} ELSE {column} END", [_text_options(), text]
    return f"%s || {column}", [text]


def _text_options():
    groups = declared_options("transport", "billing", "portal").values()
    return [option.key for group in groups for option in group if option.kind is str]


def plant():
    tables = {}
    for name, field in COLUMNS.items():
        column = connection.ops.quote_name(field.column)
        value, parameters = _planted(name, column)
        tables.setdefault(field.model._meta.db_table, []).append((f"{column} = {value}", parameters))
    with pgtrigger.ignore(), connection.cursor() as cursor:
        for table, changes in tables.items():
            settings = ", ".join(change for change, _ in changes)
            cursor.execute(f"UPDATE {table} SET {settings}", [one for _, some in changes for one in some])
