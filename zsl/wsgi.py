"""For a WSGI server such as gunicorn. Without Redis, each of its processes also runs the background work."""

import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "zsl.settings")

application = get_wsgi_application()
import_module("zsl.operations.starting").check_site()

if not settings.REDIS_URL:
    from records.common.jobs.dispatch import EmbeddedWorker

    EmbeddedWorker().__enter__()
