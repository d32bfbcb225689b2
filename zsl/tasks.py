"""Celery looks for tasks here; each lives with its subject."""

from zsl.operations.upkeep import keep_house

__all__ = ["keep_house"]
