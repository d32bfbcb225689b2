"""Django looks for admin pages here; each lives with its subject."""

from records.accounts import admin as accounts
from records.catalogue import admin as catalogue
from records.journal import admin as journal

__all__ = ["accounts", "catalogue", "journal"]
