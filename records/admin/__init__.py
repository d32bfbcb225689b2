"""The administration pages of users, the catalogue and the journal. Django finds them by this package's name."""

from records.admin import accounts, catalogue, counters, journal

__all__ = ["accounts", "catalogue", "counters", "journal"]
