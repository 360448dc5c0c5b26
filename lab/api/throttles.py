from typing import Any

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from rest_framework.throttling import SimpleRateThrottle

from lab.security.counts import SharedCounts

# This process's own counts.
COUNTS = LocMemCache("api throttles", {"OPTIONS": {"MAX_ENTRIES": 10_000}})
_SHARED: Any = SharedCounts(COUNTS)


class TokenThrottle(SimpleRateThrottle):
    """By token, so that a runaway script cannot shut its owner's bench computer out."""

    cache = _SHARED

    def get_rate(self) -> str:
        return f"{max(1, settings.API_REQUESTS_A_MINUTE)}/minute"

    def get_cache_key(self, request: Any, view: Any) -> str | None:
        return f"token:{request.auth.pk}"


class SlowWorkThrottle(SimpleRateThrottle):
    """For what keeps a web process busy for a second or more."""

    cache = _SHARED

    def get_rate(self) -> str:
        return f"{max(1, settings.API_SLOW_REQUESTS_A_MINUTE)}/minute"

    def get_cache_key(self, request: Any, view: Any) -> str | None:
        return f"slow:{request.user.pk}" if view.is_slow else None
