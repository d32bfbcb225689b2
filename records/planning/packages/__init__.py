"""Work packages: what falls due on an aircraft and its devices within some hours or days, gathered into cards."""
