from analytics.readiness.report import READINESS

REPORTS = {
    report.name: report
    for report in [
        READINESS,
    ]
}
