import logging
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger("zsl.request")
Handler = Callable[[HttpRequest], HttpResponse]


def middleware(get_response: Handler) -> Handler:
    """One line for each request. Query strings are left out, as they hold what people search for."""

    def logged(request: HttpRequest) -> HttpResponse:
        start = time.perf_counter()
        response = get_response(request)
        if logger.isEnabledFor(logging.INFO) and request.path not in ("/healthz", "/readyz"):
            facts = {
                "method": request.method,
                "path": request.path,
                "status": response.status_code,
                "milliseconds": round((time.perf_counter() - start) * 1000),
                "user": getattr(getattr(request, "user", None), "username", "") if response.status_code < 500 else "",
            }
            logger.info("%(method)s %(path)r %(status)s", facts, extra=facts)
        return response

    return logged
