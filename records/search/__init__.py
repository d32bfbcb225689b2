"""One search over aircraft, devices and events."""
