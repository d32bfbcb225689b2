"""A whole site in one file, and back again (docs/operations/backup.md)."""

from zsl.backup.restoring import check_backup, restore
from zsl.backup.taking import backup, backup_into

__all__ = ["backup", "backup_into", "check_backup", "restore"]
