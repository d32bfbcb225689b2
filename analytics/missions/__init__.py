"""Which aircraft can fly which mission, now and over the years."""
