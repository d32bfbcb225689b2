"""Reading the records: log cards, aircraft cards, the page of an event, and the lists of all three."""
