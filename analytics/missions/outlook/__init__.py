"""The forecast of a whole system and its missions."""
