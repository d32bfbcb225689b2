"""The project shell: settings, URLs, the Celery app and the `zsl` command."""
