from typing import Self, TypeVar

from django.db import models

from records.accounts.models import User
from records.catalogue.models import Item

M = TypeVar("M", bound=models.Model)


class PlanQuerySet(models.QuerySet[M]):
    """Intervals, bulletins and templates belong to no unit: whoever may see any records may read them."""

    def for_user(self, user: User) -> Self:
        """All of them, or none for a user who has no unit."""
        return self.all() if user.sees_everything or user.unit_ids else self.none()


def may_work_on(user: User, item: Item) -> bool:
    """A technician sees the depot's spares, but works only on what their own units hold."""
    return user.may_record and not item.retired and (user.at_depot or item.unit_id in user.unit_ids)
