"""What a browser needs to install the site as an app."""

import hashlib
import json
from functools import cache
from pathlib import Path

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control

NAVY = "#14283c"
# What the offline page loads, beside its own scripts.
FILES = (
    "bootstrap/css/bootstrap.min.css",
    "bootstrap/js/bootstrap.bundle.min.js",
    "django_htmx/htmx-2.min.js",
    "fontawesome/css/all.min.css",
    "fonts/SourceSansPro-Regular.ttf",
    "fonts/SourceSansPro-Semibold.ttf",
    "zsl/fonts.css",
    "zsl/mark.svg",
    "zsl/offline.css",
    "zsl/planning.css",
    "zsl/zsl.css",
    "zsl/zsl.js",
)


@login_not_required
def manifest(request: HttpRequest) -> JsonResponse:
    """Name the app, its icons and its first page."""
    icons = [
        {"src": static(f"zsl/icon-{side}.png"), "sizes": f"{side}x{side}", "type": "image/png"} for side in (192, 512)
    ]
    described = {
        "name": "ZSŁ",
        "description": _("Maintenance records and readiness of aircraft equipment"),
        "start_url": reverse("home"),
        "display": "standalone",
        "theme_color": NAVY,
        "background_color": NAVY,
        "icons": icons,
    }
    return JsonResponse(described, content_type="application/manifest+json")


@login_not_required
@cache_control(no_cache=True)
def service_worker(request: HttpRequest) -> HttpResponse:
    """Give the worker's script. It changes with any file that it keeps, which makes browsers fetch those again."""
    return HttpResponse(_worker_script(), "text/javascript; charset=utf-8")


@cache
def _worker_script() -> str:
    worker = _found("zsl/service-worker.js")
    scripts = sorted(f"zsl/offline/{path.name}" for path in (worker.parent / "offline").glob("*.js"))
    names = [*FILES, *scripts]
    version = hashlib.sha256(b"".join(_found(name).read_bytes() for name in names)).hexdigest()[:16]
    site = {
        "version": version,
        "files": [static(name) for name in names],
        "offlinePage": reverse("offline"),
        "signIn": reverse("sign-in"),
        # Their pages keep nothing, and would not say that a request had failed.
        "plainForms": [reverse(name) for name in ("sign-in", "sign-out", "second-step", "set-up", "set_language")],
        "health": reverse("healthz"),
        "noNetwork": render_to_string("offline/no_network.html", {"languages": settings.LANGUAGES}),
    }
    return f"const site = {json.dumps(site)};\n{worker.read_text('utf-8')}"


def _found(name: str) -> Path:
    return Path(str(finders.find(name)))
