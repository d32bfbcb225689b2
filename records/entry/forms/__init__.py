"""One form for each job. A form turns what was typed into lines for the journal."""
