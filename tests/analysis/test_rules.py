"""Rules go into a plan, and their findings into its analysis."""

import pytest

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, Plan, analyse
from profmon_core.analysis.status import status_of
from profmon_core.rules import Finding, SpecificationRule, register_rule, specification_rules
from profmon_core.specification import read_specification
from tests.monitors import OPTICAL, SETTINGS, append, calm_days, on_the_line, raised, save_t2, store_in

LIMITS = read_specification(b"x,upper\n0,9.3\n9,9.3\n")
RULES = specification_rules(LIMITS)


def test_findings_are_of_the_monitored_samples_and_only_the_latest_takes_the_green_away():
    days = calm_days(14, 1)
    days.y[[2, 35]] = 9.31  # the last reading of days 1 and 12
    plan = Plan(BaselineSettings(10), ("elr",), SETTINGS.changed(limits={"elr": [1e6]}), rules=RULES)
    later, latest = (analyse(data, plan).keeping() for data in (days, days[:12]))
    reason = "At reference = 8.89, measured is 9.31, and must be at most 9.3."
    assert later.findings == (Finding("12", reason, "specification", "Out of specification"),)
    assert later.conformance.outside == ["12"]
    assert status_of(later).tone == "calm"
    status = status_of(latest)
    assert (status.state, status.tone, status.broken) == ("calm", "warning", later.findings)


def test_a_rule_that_cannot_judge_the_columns_is_refused_at_once():
    rules = specification_rules(read_specification(b"x,torque upper (Nm),force upper (kN)\n0,9,9\n9,9,9\n"))
    with pytest.raises(pm.InputError, match="The specification has limits for"):
        analyse(calm_days(3), Plan(OPTICAL, ("t2",), rules=rules))


def test_an_append_shows_a_rule_the_latest_sample_alone(tmp_path, monkeypatch):
    store, shown, assess = store_in(tmp_path), [], SpecificationRule.assess
    append(store, monitor := save_t2(store, specification=LIMITS), on_the_line(50, 1))
    monkeypatch.setattr(
        SpecificationRule, "assess", lambda rule, data: shown.append(len(data)) or assess(rule, data)
    )
    receipt = append(store, monitor, raised(on_the_line(1, 51)))
    assert shown == [1]
    assert receipt.monitor.status.broken == store.history(monitor).analysis.findings != ()


def test_two_rules_cannot_share_a_name():
    class Other(SpecificationRule):
        pass

    with pytest.raises(ValueError, match="There is a rule named “specification” already"):
        register_rule(Other)
