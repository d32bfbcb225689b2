"""One form for each thing to record. A form turns what was typed into proposals for the journal."""
