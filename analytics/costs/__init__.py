"""Studies that weigh readiness against cost: what to buy, and how often to overhaul."""
