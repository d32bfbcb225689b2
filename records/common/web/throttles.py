"""Rate limits of the API. Each web process counts for itself, so they hold when Redis is down too."""

import time
from typing import Any

from django.conf import settings
from django.core.cache import cache
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle


class RequestLimit(BaseThrottle):
    """A number of requests by one user in each minute of the clock."""

    setting = "ZSL_API_RATE"

    def allow_request(self, request: Request, view: Any) -> bool:
        key = f"{self.setting} {request.user.pk} {time.time() // 60:.0f}".replace(" ", ":")
        cache.add(key, 0, 120)
        return cache.incr(key) <= getattr(settings, self.setting)

    def wait(self) -> float:
        return 60 - time.time() % 60


class CalculationLimit(RequestLimit):
    setting = "ZSL_CALC_RATE"
