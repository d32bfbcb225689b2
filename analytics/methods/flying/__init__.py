"""Which aircraft to fly, and when to start each check (docs/flying-plan.md)."""
