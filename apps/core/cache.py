from functools import partial, partialmethod
from typing import Any

from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache

from apps.core.outages import Breaker

_breaker = Breaker("each process counts the limits by itself")


class FallbackCache(BaseCache):
    """Redis, or this process's memory while Redis is away. Limits then still hold, and pages still work."""

    def __init__(self, location: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self._shared = RedisCache(location, params)
        self._own = LocMemCache(location, params | {"OPTIONS": {"MAX_ENTRIES": 50_000}})

    def _either(self, method: str, /, *args: Any, **kwargs: Any) -> Any:
        shared, own = (
            partial(getattr(cache, method), *args, **kwargs) for cache in (self._shared, self._own)
        )
        return _breaker.call(shared, own)

    add: Any = partialmethod(_either, "add")
    get: Any = partialmethod(_either, "get")
    set: Any = partialmethod(_either, "set")
    touch: Any = partialmethod(_either, "touch")
    incr: Any = partialmethod(_either, "incr")
    delete: Any = partialmethod(_either, "delete")
    clear: Any = partialmethod(_either, "clear")
