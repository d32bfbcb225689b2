"""Protocols and scans attached to the records."""
