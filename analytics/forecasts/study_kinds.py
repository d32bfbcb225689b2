from analytics.forecasts.scenario import ScenarioKind

KINDS = [ScenarioKind()]
