"""Signing in: the first administrator, the second step, and each user's own account page."""
