import redis
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse

from records.journal import clock


@login_not_required
def healthz(request: HttpRequest) -> JsonResponse:
    """The process is alive."""
    return JsonResponse({"status": "ok"})


@login_not_required
def readyz(request: HttpRequest) -> JsonResponse:
    """It can take requests. Without the broker it still can: background work only waits."""
    try:
        clock_doubt = clock.doubt()
    except Error:
        return JsonResponse({"status": "unavailable", "database": "down"}, status=503)
    broker = "embedded" if not settings.REDIS_URL else "ok" if broker_answers() else "down"
    answer = {"status": "degraded" if broker == "down" or clock_doubt else "ok", "database": "ok", "broker": broker}
    if clock_doubt:
        answer["clock"] = "doubted"
    return JsonResponse(answer)


def broker_answers() -> bool:
    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as client:
            return bool(client.ping())
    except redis.RedisError:
        return False
