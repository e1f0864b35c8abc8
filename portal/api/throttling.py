from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle
from rest_framework.views import APIView

from portal.api.arrival import arrival_of

# Each web process counts for itself, so a nomination never waits on the broker or on a shared row.
_counts = LocMemCache("api-requests", {"OPTIONS": {"MAX_ENTRIES": 50_000}})


class RequestsAMinute(BaseThrottle):
    """Stops a runaway script. DRF's own throttle keeps every request's time, which is slow at this rate."""

    def allow_request(self, request: Request, view: APIView) -> bool:
        minute, self.second = divmod(int(arrival_of(request).timestamp()), 60)
        key = f"{request.user.pk}:{minute}"
        _counts.add(key, 0, timeout=120)
        return _counts.incr(key) <= settings.CITYGATE_API_REQUESTS_A_MINUTE

    def wait(self) -> float:
        return 60 - self.second
