"""State models: how activities group into states, and which changes are expected."""
