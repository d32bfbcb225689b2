"""Celery looks for tasks here; each lives with its subject."""

from analytics.tallies.tasks import refresh_devices, refresh_tallies

__all__ = ["refresh_devices", "refresh_tallies"]
