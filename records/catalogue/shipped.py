"""What every site's catalogue starts with."""

from typing import Any

from records.catalogue.models import DeferralCategory

DEFERRAL_DAYS = {"A": None, "B": 3, "C": 10, "D": 120}


def install_deferral_categories(**signal: Any) -> None:
    """Give the usual categories to a site that has none. Runs after every migration."""
    if "apps" in signal and "deferralcategory" not in signal["apps"].all_models["records"]:
        return
    if not DeferralCategory.objects.exists():
        DeferralCategory.objects.bulk_create(DeferralCategory(name=name, days=n) for name, n in DEFERRAL_DAYS.items())
