"""Prices and lead times for the study of what to buy. All are made up."""

from records.catalogue.models import DeviceType
from zsl.demo.catalogue import ENGINE

# type: (price, lead time in days)
TERMS = {
    "SK-1": (180_000, 270),
    "RADIO-VHF": (60_000, 120),
    "RADIO-UHF": (75_000, 120),
    "RADIO-TAC": (140_000, 180),
    "PSŁ-1": (35_000, 90),
    "CP": (24_000, 90),
    "CPIO": (12_000, 90),
    "CPP": (8_000, 60),
    ENGINE: (2_400_000, 540),
}


def add() -> None:
    for device_type in DeviceType.objects.filter(name__in=TERMS):
        device_type.price, device_type.lead_days = TERMS[device_type.name]
        device_type.save()
