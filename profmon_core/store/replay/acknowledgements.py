"""What a monitor held when its signals were last acknowledged."""

from profmon_core.store.ledger import Ledger, Rows


def corrections_acknowledged(ledger: Ledger) -> int:
    """How many corrections came before the last acknowledgement. Each has its line in the log."""
    last = max((place for place, entry in enumerate(ledger.log) if entry.act == "acknowledged"), default=0)
    return sum(entry.act in ("corrected", "voided") for entry in ledger.log[:last])


def rows_as_acknowledged(ledger: Ledger) -> Rows:
    """Enough of them to chart again what was on the screen then."""
    rows = ledger.rows()
    corrections = rows.corrections[: corrections_acknowledged(ledger)]
    seen = [entry.samples for entry in rows.log if entry.act == "acknowledged"]
    count = max(*seen, rows.periods[-1].start, *(ledger.positions[one.sample] + 1 for one in corrections))
    return Rows(rows.samples[:count], rows.periods, corrections=corrections)
