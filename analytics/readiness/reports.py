from analytics.readiness.report import READINESS

REPORTS = [READINESS]
