"""Keeping a site running: health, logs, scheduled checks and the jobs page."""
