"""The Celery app: `celery -A zsl worker` and `celery -A zsl beat` find it here."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "zsl.settings")

app = Celery("zsl")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The current app is per thread, and the server has many.
app.set_default()
