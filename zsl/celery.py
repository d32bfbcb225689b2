"""The Celery app: `celery -A zsl worker` and `celery -A zsl beat` find it here."""

import os
from importlib import import_module
from typing import Any

from celery import Celery
from celery.signals import worker_init

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "zsl.settings")

app = Celery("zsl")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The current app is per thread, and the server has many.
app.set_default()


@worker_init.connect
def check_site(**_signal: object) -> None:
    """A worker in another time zone would compute every result differently from the rest of the site."""
    import_module("zsl.operations.starting").check_site()


@worker_init.connect
def outlive_a_lost_redis(**_signal: object) -> None:
    """A worker that loses Redis during a task goes on to use the closed channel, to return or acknowledge the task.

    With Celery 5.7 that raises AttributeError, which ends the worker. It recovers from a connection error.
    """
    channel = import_module("kombu.transport.redis").Channel
    parameters = channel._connparams

    def while_open(self: Any, *args: Any, **kwargs: Any) -> Any:
        if self.connection is None or self.connection.client is None:
            raise import_module("redis").ConnectionError("The channel is closed.")
        return parameters(self, *args, **kwargs)

    channel._connparams = while_open
