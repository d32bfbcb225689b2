"""Which aircraft to fly, and when to start each check (docs/methods/flying-plan.md)."""
