"""A saved monitor's verdict while its samples are refused."""

from profmon_core.analysis import Verdict
from profmon_core.analysis.status import Status


def with_refusals(verdict: Verdict, status: Status) -> Verdict:
    """While samples are kept out, a calm chart says nothing of the present."""
    if verdict.state != "calm" or not status.refusing:
        return verdict
    earlier = f"Up to the last stored sample: {verdict.title[0].lower()}{verdict.title[1:]}"
    return Verdict("unsure", "New samples are being refused, so they are not judged.", (earlier,))
