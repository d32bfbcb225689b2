"""The forms that record work."""
