"""Spares on hand, the repair queue and turnaround times."""
