"""Tags that draw the page kit's parts. They are built into every template."""

from collections.abc import Iterable
from html import escape
from typing import Any

from django import template
from django.forms import BaseForm, BoundField
from django.template import Context
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe

from portal.pages.kit.blocks import Badge, Block, Button, Link
from portal.pages.kit.fields import name_empty_choice
from portal.pages.kit.tables import Column
from portal.templatetags.figures import MISSING, readable

register = template.Library()

ABSENT = format_html(
    '<span class="missing" aria-hidden="true">{}</span><span class="visually-hidden">no value</span>', MISSING
)


@register.simple_tag(takes_context=True)
def show(context: Context, value: Any) -> SafeString:
    """Draws a block, a list of blocks, or a plain value."""
    if isinstance(value, list | tuple):
        return mark_safe(" ".join(show(context, item) for item in value))  # each item is escaped below
    if isinstance(value, Link) and not value.open_to(context["frame"].actor):
        return conditional_escape("" if value.is_action else value.label)
    # A list has these in each row, and templates for them would be slow.
    if type(value) is Link:
        return format_html('<a href="{}">{}</a>', value.url, value.label)
    if isinstance(value, Badge):
        return format_html('<span class="badge {}">{}</span>', value.tone, value.label)
    if isinstance(value, Button) and not value.posts:
        return format_html('<a class="{}" href="{}">{}</a>', value.css, value.url, value.label)
    if isinstance(value, Block):
        assert context.template
        with context.push(value.context(), part=value):
            return context.template.engine.get_template(value.template).render(context)
    return ABSENT if value is None or value == MISSING else conditional_escape(readable(value))


@register.simple_tag(takes_context=True)
def cells(context: Context, line: Iterable[tuple[Column, str, Any]], labelled: bool) -> SafeString:
    """One row of a table. A loop in the template would take most of a long list's time."""
    drawn = []
    for column, css, value in line:
        style = f' class="{css}"' if css else ""
        label = f' data-label="{escape(column.heading)}"' if labelled else ""
        drawn.append(f"<td{style}{label}>{show(context, value)}</td>")
    return mark_safe("".join(drawn))


@register.inclusion_tag("kit/fields.html")
def fields(form: BaseForm) -> dict[str, Any]:
    """A whole form. Its `groups`, if it has them, map a heading to the names of the fields under it."""
    named: dict[str, Iterable[str]] = getattr(form, "groups", {})
    grouped = {name for names in named.values() for name in names}
    groups = [("", [bound for bound in form.visible_fields() if bound.name not in grouped])]
    groups += [
        (title, [form[name] for name in names if name in form.fields]) for title, names in named.items()
    ]
    return {"form": form, "groups": [group for group in groups if group[1]]}


@register.inclusion_tag("kit/field.html")
def field(bound: BoundField, mark_optional: bool = True) -> dict[str, Any]:
    name_empty_choice(bound.field, "Choose" if bound.field.required else "None")
    return {"field": bound, "optional": mark_optional and not bound.field.required}
