from analytics.flying.kind import FlyingPlan

KINDS = [FlyingPlan()]
