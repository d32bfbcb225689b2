"""The readiness report and its pages."""
