"""The files that a monitor gives."""

from callbacks.feedback import send_file, send_statistics
from callbacks.saved.state import Visit
from profmon_core.report import profiles_csv, report_html
from profmon_core.report.html_report import Section
from profmon_core.store import History
from profmon_core.store.telling import history_figure, history_verdict, log_table, overview, period_table
from server.services import saved_monitors


def download(visit: Visit, what: str) -> None:
    history = visit.history()
    name = history.summary.name
    match what:
        case "data":
            send_file(name, "-samples.csv", profiles_csv(history.data))
        case "csv" | "excel":
            send_statistics(name, what, history.results)
        case "export":
            send_file(name, "-monitor.json", saved_monitors().export(visit.monitor_id))
        case "report":
            send_file(name, "-report.html", monitor_report(history))


def monitor_report(history: History) -> str:
    periods = [Section("Periods", *period_table(history))] if len(history.periods) > 1 else []
    return report_html(
        history.analysis,
        history.summary.name,
        summary=f"It charts {overview(history)}.",
        verdict=history_verdict(history),
        chart=history_figure(history),
        sections=[Section("Log", *log_table(history)), *periods],
    )
