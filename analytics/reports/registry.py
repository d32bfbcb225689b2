"""Every report, by name."""

from analytics.reports.base import Report
from analytics.reports.finding import each_report

REPORTS: dict[str, Report] = {report.name: report for report in each_report()}
