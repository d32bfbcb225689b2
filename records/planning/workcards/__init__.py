"""Work cards: opened from templates, filled in, and signed into the journal."""
