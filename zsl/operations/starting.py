"""What a web process or a Celery worker checks before it takes work."""

import logging

from django.db import OperationalError, connection

from records.errors import Refused
from records.journal import zone
from zsl import database, environment
from zsl.cli import refuse

logger = logging.getLogger(__name__)


def check_site() -> None:
    """Set the database up, or exit saying what is wrong. One that is merely not ready yet stops nothing."""
    for sentence in environment.misspelt():
        logger.warning("%s", sentence)
    try:
        database.check_encoding()
        database.set_up()
        zone.remember()
    except (database.NotSetUp, OperationalError) as error:
        logger.error("The database is not ready: %s", error)
    except Refused as refusal:
        refuse(f"ZSŁ cannot start: {refusal}")
    finally:
        # The process may be about to fork.
        connection.close()
