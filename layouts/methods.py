"""The Methods page: a card for each chart and model, and the terms that the other pages use."""

from dash import html
from dash.development.base_component import Component

from layouts.components import card, note, page, side_section
from profmon_core.charts.registry import CHARTS
from profmon_core.families.base.cards import Card
from profmon_core.families.registry import FAMILIES

_GLOSSARY = {
    "Profile": "One sample's curve: readings of a response at several values of x.",
    "In control": "Running as its model says, with nothing but the usual scatter.",
    "Level and slope": "The curve's height at the average x, and its tilt about that point.",
    "σ, scatter": "The standard deviation of the readings about the curve. Shifts are often sized in σ.",
    "Limit and signal": "A chart signals when its statistic passes its limit.",
    "False alarm": "A signal while nothing has changed. Wider limits give fewer, and see real shifts later.",
    "ARL": "Average run length: the average number of samples until a signal. In control it should be long, "
    "and 200 is usual. After a shift it should be short. Single runs vary widely about it.",
    "SDRL": "The standard deviation of the run length. In control it is about as large as the ARL.",
    "Zero state and steady state": "A zero-state ARL has the shift there from the chart's first sample. "
    "A steady-state ARL has it come after the chart has run in control for a while.",
    "Shewhart chart": "One that judges each sample alone: quick on large shifts, and slow on small ones.",
    "EWMA": "Exponentially weighted moving average: λ × the newest value + (1 − λ) × the previous average. "
    "It adds up small, lasting shifts. A MEWMA does so for several values at once.",
    "λ, smoothing": "The newest sample's weight in an EWMA. A low λ remembers longer and sees small shifts "
    "sooner; a high λ reacts sooner to large ones. 0.2 is usual.",
    "CUSUM": "A cumulative sum of the evidence for one particular shift, which never falls below 0.",
    "Baseline": "Samples trusted to be in control, from which the model is estimated. The shorter it is, "
    "the wider the limits must be.",
    "Change point": "The last sample before a shift. It is estimated once a chart has signalled.",
    "Likelihood ratio": "How much better a change explains the samples than no change does.",
    "Free curve": "A profile with no formula. The baseline gives its mean, and how good curves vary.",
    "Held out": "Judged by a fit that has not seen it, as a new sample will be.",
    "Normal score": "A value restated as the standard normal value that is just as unusual.",
    "Variable sampling intervals": "Sampling sooner while the statistic is above a warning limit, and later "
    "while it is below, so that a shift is found in less time for the same effort.",
    "Predictor and relationship": "In pass/fail data, the predictors are what is measured on each item, and "
    "the relationship gives its chance of failing from them. Either can shift.",
    "Log odds": "log(p/(1 − p)) for a chance p. A rise of 1 makes a rare event about 2.7 times as common.",
}


def methods_page() -> Component:
    contents = [_entry(chart.title, chart.name, chart.card.tagline) for chart in CHARTS.values()]
    models = {title: words for family in FAMILIES.values() for title, words in family.cards.items()}
    side = [
        side_section("Charts", *contents),
        side_section(
            "Models", *(_entry(title, _anchor(title), words.tagline) for title, words in models.items())
        ),
        side_section("Terms", _entry("Glossary", "glossary", "ARL, λ, EWMA, baseline and the rest")),
    ]
    advice = " ".join(f"Use {family.advice}." for family in FAMILIES.values())
    advice += " With too few samples for a baseline, use the self-starting chart."
    main = [
        html.Div([html.H2("Which chart?"), html.P(advice)], className="story"),
        html.Div(
            [_card(chart.title, chart.name, chart.card) for chart in CHARTS.values()], className="methods"
        ),
        html.Div(html.H2("Models"), className="story"),
        html.Div(
            [_card(title, _anchor(title), words) for title, words in models.items()], className="methods"
        ),
        card("Glossary", _definitions(_GLOSSARY, "glossary"), id="glossary"),
    ]
    return page("Methods", side, main)


def _entry(title: str, anchor: str, summary: str) -> Component:
    return html.Div([html.A(title, href=f"#{anchor}"), note(summary)], className="contents-entry")


def _anchor(title: str) -> str:
    return title.partition(" (")[0].lower().replace(" ", "-")


def _card(title: str, anchor: str, words: Card) -> Component:
    facts = {"Use it for": words.use, "Blind spots": words.blind_spots, "Formula": words.formula}
    tagline = html.P(words.tagline, className="tagline")
    return card(
        title, tagline, _definitions(facts, "facts"), *[note(words.paper)] * bool(words.paper), id=anchor
    )


def _definitions(meanings: dict[str, str], style: str) -> Component:
    entries = [html.Div([html.Dt(term), html.Dd(meaning)]) for term, meaning in meanings.items()]
    return html.Dl(entries, className=style)
