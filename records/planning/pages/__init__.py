"""The due list and the bulletins, each row with a way to its work card."""
