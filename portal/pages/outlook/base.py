from collections.abc import Sequence
from typing import Any

from django.urls import reverse

from portal.pages.kit import AgreementPage
from transport.refusals import NotFound
from transport.tariffs.queries import tariff_book


class TransportationPage(AgreementPage):
    """A page under an agreement's Outlook tab. Sales service has none."""

    def load(self) -> None:
        super().load()
        self.clock = tariff_book().clock(self.agreement.tariff_id)
        if not tariff_book().nearest(self.agreement.tariff_id, self.agreement.start).is_transportation:
            raise NotFound

    def get_tabs(self) -> Sequence[Any]:
        tabs = super().get_tabs()
        for tab in tabs:
            tab.current = tab.url == self.url("agreement")
        return tabs

    def url(self, name: str, **query: str) -> str:
        return reverse(f"outlook:{name}", args=[self.agreement.pk], query=query)
