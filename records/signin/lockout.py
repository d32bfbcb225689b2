from axes.utils import reset
from django.utils import timezone

from records.accounts.models import User


def unlock(user: User) -> None:
    """Forget the user's wrong passwords."""
    reset(username=user.username)
    user.unlocked_at = timezone.now()
    user.save(update_fields=["unlocked_at"])
