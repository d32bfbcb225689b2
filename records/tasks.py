"""Celery looks for tasks here; each lives with its subject."""

from records.common.derived.tasks import refresh_derived, refresh_part
from records.common.jobs.running import resume_jobs, run_job

__all__ = ["refresh_derived", "refresh_part", "resume_jobs", "run_job"]
