"""Lets the API's routes that record events warn of a grounded aircraft or an unfit device."""

from records.api.events import RECEIPT_CHECKS
from records.status.concerns import add_warnings

RECEIPT_CHECKS.append(add_warnings)
