"""Where the times of recent requests are kept, for the limits on their rate."""

import json
import time
from functools import cache
from typing import Any

from django.conf import settings
from django.core.cache.backends.base import BaseCache

_PAUSE_SECONDS = 15


class SharedCounts:
    """Request times, shared by all web processes through Redis. While Redis is down, each keeps its own."""

    def __init__(self, own: BaseCache) -> None:
        self.own = own
        self._paused_until = 0.0

    def get(self, key: str, default: list[float]) -> list[float]:
        shared = self._ask("get", key)
        moments: list[float] = json.loads(shared) if shared else self.own.get(key, default)
        return [moment for moment in moments if moment <= time.time()]  # the clock may have been set back

    def set(self, key: str, moments: list[float], seconds: int) -> None:
        self.own.set(key, moments, seconds)
        self._ask("set", key, json.dumps(moments), seconds)

    def _ask(self, command: str, key: str, *arguments: Any) -> Any:
        if not settings.REDIS_URL or time.monotonic() < self._paused_until:
            return None
        from redis import RedisError

        try:
            return getattr(_redis(settings.REDIS_URL), command)(f"rocio:{key}", *arguments)
        except RedisError:
            self._paused_until = time.monotonic() + _PAUSE_SECONDS
            return None


@cache
def _redis(url: str) -> Any:
    from redis import Redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    # Celery also takes Python's names for these options.
    url = url.replace("CERT_REQUIRED", "required").replace("CERT_OPTIONAL", "optional").replace("CERT_NONE", "none")
    return Redis.from_url(url, socket_connect_timeout=0.5, socket_timeout=0.5, retry=Retry(NoBackoff(), 0))
