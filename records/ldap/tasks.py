import logging

from celery import shared_task

from records.ldap.checking import check_users
from records.ldap.errors import Unavailable

logger = logging.getLogger(__name__)
# The embedded worker has one thread for all its tasks. The next run begins with whoever this one did not reach.
MOST_SECONDS = 15


@shared_task(name="zsl.check_directory")
def check_directory() -> None:
    """Follow the directory's groups."""
    try:
        check_users(MOST_SECONDS)
    except Unavailable as error:
        logger.error("The directory failed. %s", error.cause)
