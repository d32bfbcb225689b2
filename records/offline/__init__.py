"""Working away from the network: the page that a tablet keeps, its service worker, and the outbox's way in."""
