"""The journal: events, their rules and the one write path."""
