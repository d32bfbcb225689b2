"""Celery looks for tasks here; each lives with its subject."""

from records.derived.tasks import refresh_derived, refresh_part
from records.jobs.running import resume_jobs, run_job

__all__ = ["refresh_derived", "refresh_part", "resume_jobs", "run_job"]
