"""Results as files: a self-contained HTML report, and spreadsheets."""

from profmon_core.report.html_report import report_html
from profmon_core.report.spreadsheets import profiles_csv, statistics_csv, statistics_workbook

__all__ = ["profiles_csv", "report_html", "statistics_csv", "statistics_workbook"]
