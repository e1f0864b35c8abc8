from typing import Any

from django import forms
from django.urls import reverse

from portal.pages.kit import ActionView, Badge, Block, Button, Card, Column, FormPage, Include, Table
from transport.actors import CLIENTS, Actor, Role
from transport.notices.models import Webhook
from transport.notices.queries import visible_webhooks
from transport.notices.webhooks import approve_webhook, remove_webhook, request_webhook

KEEPERS = (*CLIENTS, Role.GAS_SUPPLY)


def keeps_webhooks(actor: Actor | None) -> bool:
    return actor is not None and (actor.has(Role.GAS_SUPPLY) or actor.organization_admin)


class WebhookForm(forms.Form):
    url = forms.CharField(label="Address", max_length=500, help_text="Such as https://example.com/citygate")


class Webhooks(FormPage):
    roles = KEEPERS
    title = "Webhooks"
    form_class = WebhookForm
    success_message = "The webhook is listed. Copy its signing secret into the system that receives it."

    admits = staticmethod(keeps_webhooks)

    @property
    def submit_label(self) -> str:  # type: ignore[override]
        return "Add a text or voice gateway" if self.actor.is_staff else "Ask for approval"

    def get_lead(self) -> str:
        if self.actor.is_staff:
            return (
                "Approve an address only once you know whose it is. "
                "The utility's own gateways get each curtailment notice with the phone number to reach."
            )
        return "Your organization's notices are posted to each approved address as signed JSON."

    def get_blocks(self) -> list[Block]:
        columns = [
            Column("Address", "url"),
            Column("Owner", lambda hook: str(hook.organization or "The utility"), page=self.actor.is_staff),
            Column("Asked by", "requested_by"),
            Column("Status", self.status),
            Column("Signing secret", self.secret),
            Column("", self.buttons),
        ]
        hooks = list(visible_webhooks(self.actor))
        return [Card("", Table("Webhooks", columns, hooks, empty="No webhooks yet. Add an address below."))]

    @staticmethod
    def status(hook: Webhook) -> Badge:
        return Badge("Approved", "good") if hook.approved_at else Badge("Awaiting approval", "warn")

    def secret(self, hook: Webhook) -> Block | None:
        own = hook.organization_id == self.actor.organization_id and not self.actor.read_only
        return Include("notices/secret.html", {"hook": hook}) if own else None

    @staticmethod
    def buttons(hook: Webhook) -> list[Button]:
        remove = Button(
            "Remove", reverse("notices:webhook-remove", args=[hook.pk]), confirm="Remove this webhook?"
        )
        approve = Button("Approve", reverse("notices:webhook-approve", args=[hook.pk]), primary=True)
        return [remove] if hook.approved_at else [approve, remove]

    def perform(self, data: dict[str, Any]) -> None:
        request_webhook(self.actor, self.at, data["url"])


class Approve(ActionView):
    roles = [Role.GAS_SUPPLY]
    success_message = "The webhook is approved."

    def perform(self) -> None:
        approve_webhook(self.actor, self.at, self.kwargs["pk"])


class Remove(ActionView):
    roles = KEEPERS
    success_message = "The webhook is removed."

    def perform(self) -> None:
        remove_webhook(self.actor, self.at, self.kwargs["pk"])
