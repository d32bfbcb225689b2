"""Service intervals and life limits, and what is due because of them."""
