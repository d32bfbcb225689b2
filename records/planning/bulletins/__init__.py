"""Bulletins, the devices that they apply to, and how far they are done."""
