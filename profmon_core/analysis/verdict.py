"""An analysis in a few sentences, worded from its status and its account."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from profmon_core.adjusting import follows
from profmon_core.adjusting.registry import adjusting_remark, usual_labels
from profmon_core.analysis.account import Account, Story, account_of, told_story
from profmon_core.analysis.baseline_words import good_news_wordings, short_baseline_wordings
from profmon_core.analysis.doubts import doubt_of
from profmon_core.analysis.evidence import evidence_of
from profmon_core.analysis.narrative import Outlook, findings_of, in_full, outlook_of
from profmon_core.analysis.odd_baseline import OddBaseline
from profmon_core.analysis.result import Analysis
from profmon_core.analysis.status import Status, Tone, VerdictState, status_of
from profmon_core.analysis.tally import Tally, chance_remark, told_singly
from profmon_core.analysis.wear.distance import Distance
from profmon_core.analysis.wear.wander import centre_wordings, drift_wordings, frequent_wordings
from profmon_core.analysis.word_limits import (
    HEADLINE_WORDS,
    VERDICT_WORDS,
    first_within,
    fullest_within,
    words_in,
)
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.diagnosis.coincidence import coincidence_wordings
from profmon_core.diagnosis.wording import moment
from profmon_core.problems import Remedy, counted, sample_word
from profmon_core.rules.judgement import RESULT_WORDS, Judgement
from profmon_core.spans import CUT_SHORT

ROOM = VERDICT_WORDS - 8  # a page adds a link to the warnings, and a command adds flags

_LEAST_FINDINGS = 10
_MOST_REASONS = 3  # of one sample
_LOOKS: dict[Tone, VerdictState] = {"signal": "signal", "warning": "unsure", "calm": "calm"}


@dataclass(frozen=True)
class Verdict:
    state: VerdictState
    headline: str  # how things stand now, in one sentence
    findings: tuple[str, ...]  # since when, and what moved
    details: tuple[str, ...] = ()  # the evidence
    step: str = ""  # what to do about an unsure headline
    remedy: Remedy | None = None  # that step as an option
    other_remedy: Remedy | None = None  # where it leaves a choice
    tone: Tone | None = None  # the status's, which also heeds rules, acknowledgements and troubles

    @property
    def title(self) -> str:
        return f"{self.headline} {self.step}".strip()

    @property
    def look(self) -> VerdictState:
        """The colour of its box."""
        return self.state if self.tone is None else _LOOKS.get(self.tone, "waiting")

    def __str__(self) -> str:
        return " ".join([self.title, *self.findings])


class _Concern(NamedTuple):
    """Something beside the charts that the reader must know."""

    wordings: tuple[str, ...]  # of one sentence: the fullest first, and the last without the user's names
    reasons: tuple[str, ...] = ()
    caveat: str = ""  # what must then be put before anything that the charts say
    step: str = ""
    remedies: tuple[Remedy | None, Remedy | None] = (None, None)


def verdict_of(
    analysis: Analysis,
    status: Status | None = None,
    *,
    outlook: Outlook | None = None,
    of_alarm: bool = False,
    room: int = ROOM,
    with_details: bool = True,
) -> Verdict:
    """What does not fit in `room` words is among its details, which take a second diagnosis.

    `status` and `outlook` replace the analysis's own, for a caller that knows more than the charts do.
    With `of_alarm` it tells of the analysis's `alarm`, and not of the latest change.
    """
    status, account = status or status_of(analysis), account_of(analysis, of_alarm=of_alarm)
    tally = Tally(analysis) if with_details else None
    concerns, asides = _concerns(analysis, status), list[tuple[str, ...]]()
    tone = status.tone
    if tally is not None and len(tally.wrong):
        leading, asides = _of_the_tally(tally, status, is_alone=not concerns)
        concerns += leading
        # A saved monitor's colour follows its latest sample, or one bad part would keep it amber for ever.
        tone = "warning" if leading and analysis.recorded is None else tone
    caveat = next((one.caveat for one in concerns if one.caveat), "")
    outlook = outlook or _outlook(analysis, status, account)
    is_out = status.alarming and not status.doubted and account is not None and account.present == "out"
    lead = concerns[0] if concerns and not (is_out and not caveat) else _Concern(outlook.wordings)
    headline = first_within(HEADLINE_WORDS, lead.wordings)
    step = first_within(HEADLINE_WORDS, [lead.step, "See the evidence."])
    left_out = [one for one in (lead.wordings[0], lead.step) if one not in (headline, step)]

    said: list[str] = []
    wanted = [
        *((one,) for one in lead.reasons),
        *(part for one in concerns if one is not lead for part in _parts(one)),
    ]
    if lead in concerns and (caveat or account is not None) and status.charted:
        wanted.append(tuple(_after(caveat, one) for one in outlook.wordings))
    for wordings in [*wanted, *asides]:
        free = room - _LEAST_FINDINGS - words_in(headline, step, *said)
        said += filter(None, fitting := fullest_within(free, [[one] for one in wordings]))
        left_out += [] if fitting == wordings[:1] else wordings[:1]

    is_named = outlook.names_alarm and {headline, *said} & {
        _after(opening, one) for one in outlook.wordings[:-1] for opening in ("", caveat)
    }
    free = room - words_in(headline, step, *said)
    closing: list[str] = []
    remarks = _closing_remarks(analysis, account, with_details=with_details)
    if with_details and status.charted and not status.doubted:
        remarks += _baseline_remarks(analysis, account)
    for wordings, findings_need in remarks:
        fitting = fullest_within(free - findings_need - words_in(*closing), [[one] for one in wordings])
        closing += fitting
        left_out += [] if fitting == wordings[:1] else wordings[:1]
    findings, rest = _findings(analysis, status, account, free - words_in(*closing), is_named=bool(is_named))
    findings = (*findings, *closing)
    if with_details:
        left_out += filter(None, [tally.summary()]) if tally and status.signalled else []
        left_out += [*evidence_of(analysis, account, findings), *rest]
    return Verdict(status.state, headline, (*said, *findings), tuple(left_out), step, *lead.remedies, tone)


def _closing_remarks(
    analysis: Analysis, account: Account | None, *, with_details: bool
) -> list[tuple[tuple[str, ...], int]]:
    """What changed with the process, and its wear. Each comes with the words to leave for the findings."""
    story = told_story(analysis) if analysis.at is not None else account.story if account else None
    moved = _unseen_move(analysis) if with_details else None
    frequent = frequent_wordings(account.story.result, account.story.going_on) if account else ()
    drift = drift_wordings(analysis.lead, gives_values=bool(story))
    remarks = [
        ((*(() if account else moved.sentences[:1]), moved.brief) if moved else (), 0),
        (frequent, _LEAST_FINDINGS),
        (centre_wordings(analysis.lead), VERDICT_WORDS if frequent else _LEAST_FINDINGS),
        (drift[-1:] if moved or frequent else drift, _LEAST_FINDINGS),
        (_adjusted_wordings(analysis) if story else (), 0),
    ]
    for change in story.shown[::-1] if story else ():
        assert story is not None
        found = analysis.coincidences(story.diagnosis, change)
        subject = f"The change {moment(story.diagnosis.data, change.start.split)}"
        wordings = coincidence_wordings(found, subject if story.notable[1:] else "The change")
        remarks.append((wordings, _LEAST_FINDINGS if change is story.subject else VERDICT_WORDS))
    remarks.append((analysis.wear.forecast_wordings, _LEAST_FINDINGS))
    if with_details:  # a diagnosis says what moved, so beside one the distance is only evidence
        need = VERDICT_WORDS if account else _LEAST_FINDINGS
        remarks += [((one,), need) for one in analysis.wear.distance_sentences[1 if moved else 0 :]]
    return [one for one in remarks if one[0]]


def _unseen_move(analysis: Analysis) -> Distance | None:
    """A clear distance from the baseline, where the centre follows and so no chart shows it."""
    distance = analysis.wear.distance if follows(analysis.model) else None
    return distance if distance and distance.brief else None


def _is_drifting(analysis: Analysis, account: Account) -> bool:
    """Whether a followed curve's slow move is all that goes on."""
    moved = _unseen_move(analysis) if account.present == "back" else None
    story = account.story
    faults = (at for one in story.changes if not one.is_absorbed for at in one.positions.tolist())
    return moved is not None and moved.is_moving(at - len(story.result.data) for at in faults)


def _adjusted_wordings(analysis: Analysis) -> tuple[str, ...]:
    """Following has a remark of its own."""
    return (adjusting_remark(analysis.model), "Values are adjusted.") if usual_labels(analysis.model) else ()


def _baseline_remarks(analysis: Analysis, account: Account | None) -> list[tuple[tuple[str, ...], int]]:
    """Reasons for another baseline. Beside a clear change, a short one is only evidence."""
    is_clear = account is not None and any(one.is_clear for one in account.story.changes)
    remarks = [
        (good_news_wordings(analysis, account), (3 if account else 1) * _LEAST_FINDINGS),
        (short_baseline_wordings(analysis), VERDICT_WORDS if is_clear else 2 * _LEAST_FINDINGS),
    ]
    return [one for one in remarks if one[0]]


def _of_the_tally(
    tally: Tally, status: Status, *, is_alone: bool
) -> tuple[list[_Concern], list[tuple[str, ...]]]:
    """What leads the verdict if it `is_alone` beside quiet charts, and what else is to be said."""
    data, (sample, judgement) = tally.analysis.data, tally.example()
    told, counts = told_singly(data, sample, judgement), tuple(f"{one}." for one in tally.counts)
    is_told = sample == data.ids[-1] and bool(status.broken or status.unjudged or not status.signalled)
    named = [] if is_told or not judgement.resembles else [_fullest_first(told, judgement)]
    if status.signalled:
        is_news = status.unusual and not (
            status.beyond or status.unjudged or (named and sample == data.ids[-1])
        )
        news = [("The latest sample is unusual on its own.",)] if is_news else []
        # “Back in control” would otherwise pass for an all-clear.
        is_over = status.now == "back" and tally.has_bad and not (named or status.broken)
        return [], [*named, *news, *([counts] if is_over else [])]
    chance: list[tuple[str, ...]] = [(chance_remark(data.sample_name),)] if tally.is_chance else []
    if is_told and len(tally.wrong) == 1:
        return [], chance
    if not is_alone or not status.charted:
        return [], [counts, *named, *chance]
    if len(tally.wrong) == 1 and chance:
        return [], [(f"{told} {judgement.explanation}", told, counts[-1]), *chance]
    if chance:
        return [], [counts, *chance]
    but = [f"In control, but {one}" for one in counts]
    if len(tally.wrong) == 1:
        alone = f"In control, but {data.named(sample)} is {RESULT_WORDS[judgement.result]}."
        return [_Concern((alone, but[-1]))], _reasons(judgement)
    return [_Concern(tuple(but))], [_fullest_first(told, judgement)]


def _fullest_first(told: str, judgement: Judgement) -> tuple[str, ...]:
    drafts = [[*judgement.reasons[:_MOST_REASONS]], [*judgement.reasons[:1]], []]
    return tuple(dict.fromkeys(" ".join(filter(None, [told, judgement.resemblance, *one])) for one in drafts))


def _reasons(judgement: Judgement) -> list[tuple[str, ...]]:
    return [(one,) for one in (judgement.resemblance, *judgement.reasons[:_MOST_REASONS]) if one]


def _parts(concern: _Concern) -> list[tuple[str, ...]]:
    return [concern.wordings, *((one,) for one in concern.reasons), (concern.step,)]


def _after(caveat: str, sentence: str) -> str:
    return f"{caveat}: {sentence[0].lower()}{sentence[1:]}" if caveat else sentence


def _outlook(analysis: Analysis, status: Status, account: Account | None) -> Outlook:
    if account is None:
        return Outlook(("In control." if status.charted else "No sample to judge yet.",))
    if not status.acknowledged and (wordings := _followed_wordings(analysis, account)):
        return Outlook(wordings, True)
    if not status.acknowledged:
        return outlook_of(account, is_current=not (status.unjudged or status.refusing or status.silent))
    first = analysis.alarm or analysis.earliest.first_signal or account.alarm
    alarm, latest = map(analysis.data.named, (first, account.latest))
    if account.signals:
        still = f"Acknowledged, and still {'out of control' if account.present == 'out' else 'signalling'}"
        return Outlook((f"{still} at {latest}.", f"{still}."), True)
    lasts = {"out": ", but the change probably lasts", "unclear": ", but the change may last", "back": ""}
    return Outlook(
        (
            f"The signal at {alarm} is acknowledged, and {latest} gives none{lasts[account.present]}.",
            f"The signal is acknowledged, and the latest sample gives none{lasts[account.present]}.",
        ),
        True,
    )


def _followed_wordings(analysis: Analysis, account: Account) -> tuple[str, ...]:
    """Where the charts are quiet only since the centre has gone with the curve."""
    steps = [one for one in account.story.changes if one.is_absorbed]
    since = [analysis.data.named(account.story.diagnosis.data.ids[one.positions[0]]) for one in steps]
    if _is_drifting(analysis, account):
        bare = "No sudden change now, but the curve keeps moving."
        if len(steps) == 1:
            return (f"The curve has been at a new level since {since[0]}, and keeps moving.", bare)
        return (bare, bare)
    if not steps or account.present != "back":
        return ()
    if steps[1:] and analysis.wear.distance and not _unseen_move(analysis):
        near = "Steady again, and not clearly off the baseline's level"
        return (f"{near}, after {counted(len(steps), 'step')}.", f"{near}.")
    return (f"Steady again, but at a new level since {since[-1]}.", "Steady again, but at a new level.")


def _concerns(analysis: Analysis, status: Status) -> list[_Concern]:
    """The most pressing first."""
    found, named, latest = [], analysis.data.named, status.latest or Judgement()
    if status.refusing:
        refused = "New samples are being refused, so they are not judged."
        found.append(_Concern((refused,), caveat="Up to the last stored sample"))
    if status.doubted and (doubt := doubt_of(analysis)):
        wordings = (f"No safe verdict: {doubt.cause}.", "No safe verdict: the baseline is in doubt.")
        found.append(
            _Concern(wordings, (), "Taken at face value", doubt.step, (doubt.remedy, doubt.other_remedy))
        )
    if status.silent:
        found.append(_Concern(("The next sample is long overdue.",), caveat="Up to the last sample"))
    if (unjudged := status.unjudged) is not None:
        fate = "could be judged only in part" if unjudged.in_part else "could not be judged"
        reasons: tuple[str, ...] = (unjudged.reason,)
        if latest.result in ("unusual", "bad"):
            charts = "took only part of it" if unjudged.in_part else "could not take it"
            fate = f"is {latest.result}, and the chart {charts}"
            ruled = {finding.reason for finding in status.broken}
            own = tuple(one for (one,) in _reasons(latest) if one not in ruled)
            # The judgement tells of a curve that is cut short itself.
            reasons = own if own and unjudged.cause == CUT_SHORT else tuple(dict.fromkeys([*own, *reasons]))
        opening = "The" if status.signalled or found else "No safe verdict: the"
        wordings = (
            f"{opening} latest sample, {named(unjudged.sample)}, {fate}.",
            f"{opening} latest sample {fate}.",
        )
        found.append(_Concern(wordings, reasons, "As far as could be judged"))
    is_quiet = status.charted and not status.signalled
    if status.odd_baseline and is_quiet and not status.doubted:
        odd = OddBaseline.of(analysis)
        faults = (odd.fault, "part of the baseline is unlike the rest")
        wordings = (f"No signal, but {faults[0]}.", f"No signal, but {faults[1]}.")
        step, remedies = odd.advice(analysis)
        found.append(_Concern(wordings, step=step, remedies=remedies))
    likeness = [latest.resemblance] if latest.resembles and not status.unjudged else []
    for flag in dict.fromkeys(finding.flag for finding in status.broken):
        alike = [finding for finding in status.broken if finding.flag == flag]
        where = f"{named(alike[0].sample)}, the latest sample"
        reasons, likeness = (*likeness, *(finding.reason for finding in alike[:_MOST_REASONS])), []
        if is_quiet and not found:
            flag = f"In control, but {flag[0].lower() + flag[1:] if flag[1:2].islower() else flag}"
        bare = "The latest sample breaks a rule."
        found.append(_Concern((f"{flag} at {where}.", f"{flag} at the latest sample.", bare), reasons))
    if status.unusual and not (status.signalled or status.unjudged or status.broken):
        opening, word = (
            "In control, but the" if is_quiet and not found else "The",
            sample_word(analysis.data.sample_name),
        )
        wordings = (
            f"{opening} latest {word}, {named(analysis.data.ids[-1])}, is unusual.",
            f"{opening} latest {word} is unusual.",
        )
        found.append(_Concern(wordings, tuple(one for (one,) in _reasons(latest))))
    return found


def _findings(
    analysis: Analysis, status: Status, account: Account | None, room: int, *, is_named: bool
) -> tuple[tuple[str, ...], list[str]]:
    """Those that fit, and the rest for the evidence. The alarm `is_named` if an earlier sentence has it."""
    odd, named = OddBaseline.of(analysis), analysis.data.named
    if not status.charted:
        return fullest_within(room, [[_why_waiting(analysis)]]), list(odd.remarks())
    if account is None:
        count, samples = counted(len(analysis.lead.positions), "sample"), analysis.lead.samples
        span = " to ".join(map(named, dict.fromkeys([*samples[:1], *samples[-1:]])))
        calm, more = f"No signal in {count}, {span}.", [*_seen_from(analysis, VERDICT_WORDS), *odd.remarks()]
        findings = fullest_within(room, [[calm, *more], [calm], [f"No signal in {count}."]])
        return findings, [one for one in more if one not in findings]
    rest = [*odd.warning(), *odd.remarks()]
    if analysis.at is None:
        if is_named and _is_only_drift(account.story) and _is_drifting(analysis, account):
            return fullest_within(room, [[_latest_signal(account)]]), rest
        findings = () if is_named else findings_of(account.story, room, account.alarm)
        return findings or findings_of(account.story, room), rest
    out = () if is_named else fullest_within(room // 2, [[f"Out of control at {named(account.alarm)}."]])
    seen, whole = _seen_from(analysis, room - words_in(*out)), _seen_from(analysis, None)
    return (*out, *seen), rest if set(whole) <= set(seen) else [*whole, *rest]


def _is_only_drift(story: Story) -> bool:
    """Beside a drift: whether its subject may be a false alarm, or one of the drift's many small steps."""
    if (subject := story.subject) is None:
        return False
    return sum(one.is_absorbed for one in story.changes) > 1 if subject.is_absorbed else subject.is_doubtful


def _latest_signal(account: Account) -> str:
    signals, named = account.analysis.lead.signals, account.analysis.data.named
    which = f"The latest of {len(signals):,} signals" if signals[1:] else "The only signal"
    return f"{which} was at {named(signals[-1])}."


def _seen_from(analysis: Analysis, room: int | None) -> Sequence[str]:
    """What the samples up to the chosen one showed. Without `room`, all of it."""
    if analysis.at is None or (story := told_story(analysis)) is None:
        return ()
    moment = analysis.data.named(story.diagnosis.at)
    if not story.diagnosis.signalled:
        quiet = f"{analysis.lead.chart.title} had not signalled by {moment}, so no change is diagnosed there."
        return (quiet,) if room is None else fullest_within(room, [[quiet]])
    opening = f"Seen from {moment}:"
    told = in_full(story, story.notable) if room is None else findings_of(story, room - words_in(opening))
    if story.diagnosis.at != analysis.lead.samples[-1]:
        told = [one.replace("It is too early", "It was too early") for one in told]
    return (opening, *told) if told else ()


def _why_waiting(analysis: Analysis) -> str:
    if analysis.lead.adjusted.withheld.any():
        return "No monitored sample has conditions under which it can be judged."
    if len(analysis.lead.skipped):
        return "No monitored sample has enough readings to be judged."
    if not len(analysis.data):
        return "The chart starts with the first sample."
    if analysis.resumed == len(analysis.data) > analysis.baseline_span.stop:
        return "The chart starts afresh with the next sample."
    count = counted(len(analysis.data), "sample")
    return f"The baseline takes the {count} so far, and the chart starts with the next."


def baseline_cost(calibrated: CalibratedChart) -> str | None:
    """What the baseline's size does to this chart, in a sentence."""
    size, limits = calibrated.chart.model.baseline, calibrated.limits
    if size is None or calibrated.chart.learns or limits.arl0 is None:
        return None
    baseline = f"a baseline of {counted(size.samples, 'sample')}"
    if limits.textbook_arl0 is None and limits.guarantee:  # they allow for it, at a cost that is not known
        return None
    if limits.textbook_arl0 is None:
        return f"These limits treat the model as known, so with {baseline} false alarms will come more often."
    if limits.textbook_arl0 > 0.9 * limits.arl0:
        return f"With {baseline}, estimating the model costs little: the limits are close to the textbook's."
    return (
        f"With {baseline}, textbook limits would typically give a false alarm every "
        f"{limits.textbook_arl0:,.0f} samples, not {limits.arl0:,.0f}. These are wider to make up for it, so "
        "small shifts are seen later; a longer baseline narrows them."
    )
