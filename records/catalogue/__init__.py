"""Units, types, aircraft and devices."""
