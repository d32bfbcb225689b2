"""Celery looks for tasks here; each lives with its subject."""

from zsl.operations.clock import watch_clock
from zsl.operations.upkeep import keep_house

__all__ = ["keep_house", "watch_clock"]
