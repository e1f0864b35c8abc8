from typing import Any

from django.db.models import Q
from django.http import HttpRequest, JsonResponse
from django.urls import path

from portal.pages.kit.views import Page
from transport.actors import EVERYONE
from transport.agreements.access import visible_agreements

MOST_SUGGESTIONS = 12


class AgreementSuggestions(Page):
    roles = EVERYONE

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> JsonResponse:
        typed = request.GET.get("q", "").strip()
        found = visible_agreements(self.actor).filter(
            Q(number__icontains=typed) | Q(customer__name__icontains=typed)
        )
        return JsonResponse(
            {"suggestions": list(found.values_list("number", "customer__name")[:MOST_SUGGESTIONS])}
        )


app_name = "kit"
urlpatterns = [path("suggest/agreements/", AgreementSuggestions.as_view(), name="agreements")]
