"""Celery looks for tasks here; each lives with its subject."""

from records.jobs.running import resume_jobs, run_job

__all__ = ["resume_jobs", "run_job"]
