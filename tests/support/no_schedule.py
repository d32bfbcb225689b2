"""Settings under which scheduled work runs only at start-up, so that a test sees what a save itself sets off."""

from zsl.settings import *  # noqa: F403
from zsl.settings import CELERY_BEAT_SCHEDULE

for entry in CELERY_BEAT_SCHEDULE.values():
    entry["schedule"] = 24 * 3600
