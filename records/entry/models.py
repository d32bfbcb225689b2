from django.db import models
from django.utils import timezone

LONGEST_ADDRESS = 200


class SavedForm(models.Model):
    """One filling-in of a form that has been saved, so that sending it again stores nothing."""

    digest = models.CharField(max_length=64, primary_key=True)
    saved_at = models.DateTimeField(default=timezone.now)
    led_to = models.CharField(max_length=LONGEST_ADDRESS)

    class Meta:
        app_label = "recording"

    def __str__(self) -> str:
        return self.digest
