from django.db import models
from django.utils import timezone


class SavedRequest(models.Model):
    """A request that was carried out, with its answer. It is stored in the same transaction as what it did."""

    # Of the user and the key. For a form: of the user, the address, the ticket and the values.
    digest = models.CharField(max_length=64, primary_key=True)
    # Of what was asked under a key, so that another request cannot take the same one.
    fingerprint = models.CharField(max_length=64, blank=True)
    # Of the user and a form's ticket, by which a browser asks whether the form arrived.
    ticket = models.CharField(max_length=64, blank=True, db_index=True)
    saved_at = models.DateTimeField(default=timezone.now, db_index=True)
    status = models.PositiveSmallIntegerField(default=302)
    led_to = models.TextField(blank=True)
    # JSON, or nothing.
    answer = models.TextField(blank=True)

    class Meta:
        app_label = "recording"
        db_table = "recording_savedform"

    def __str__(self) -> str:
        return self.digest
