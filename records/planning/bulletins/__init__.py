"""Bulletins, the devices and aircraft that they apply to, and how far they are done."""
