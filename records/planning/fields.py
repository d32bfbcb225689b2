from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _


def template_field() -> Any:
    """The template of the cards that are opened for an interval or a bulletin."""
    return models.ForeignKey(
        "planning.CardTemplate",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("work card template"),
    )
