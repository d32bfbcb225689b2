"""Which aircraft can fly which mission, how often, and what must improve (docs/methods/capability.md)."""
