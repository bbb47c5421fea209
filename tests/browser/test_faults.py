"""Teaching faults, from the first mark on Monitor to a name for a new part on Saved."""

from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

from profmon_core.examples.screws import screw_runs
from profmon_core.families.model_files import parse_model
from profmon_core.report import profiles_csv
from profmon_core.rules import rules_carried_by
from tests.browser.driving import assert_presentable, chart_file, download, press, type_in
from tests.monitors import append, store_in

STRIPPED, CROSSED = "stripped thread", "cross thread"
AWKWARD = '<b>Ü.1"</b>'
FAULTS = dict.fromkeys([3, 8, 14, 19, 62, 66], STRIPPED) | dict.fromkeys([55, 57, 67, 68], CROSSED)
PARTS = screw_runs(68, np.random.default_rng(1), FAULTS)


def test_what_is_taught_on_monitor_names_a_new_part_on_saved(page, server):
    results = tuple(FAULTS.get(number, "OK") for number in range(1, 61))
    chart_file(page, "screws.csv", profiles_csv(replace(PARTS[:60], labels={"result": results})))
    type_in(page, "To sample no.", 50)
    card, dialog, log = page.locator("#parts"), page.get_by_role("dialog"), page.locator("#saved-log")
    expect(card).to_contain_text("of 10 parts")
    expect(card.get_by_role("button", name="Teach from it")).to_be_visible()
    press(page, "Faults")
    press(page, "Teach from a column…")
    expect(dialog).to_contain_text("This teaches 4 parts as “stripped thread”.")
    good = dialog.get_by_role("combobox", name="Value of a good one")
    for key in ("Space", "ArrowDown", "Enter"):  # which picks an option, and does not press Teach
        good.press(key)
    expect(dialog).to_contain_text("This teaches 46 parts as “OK”.")
    press(page, "Cancel")
    press(page, "Teach from it")
    expect(card).to_contain_text("Learnt from 4 parts")
    expect(page.locator("#monitor-chart")).to_contain_text("baseline of 46 samples")

    press(page, "Mark parts…")
    type_in(page, "Fault", AWKWARD)
    type_in(page, "Parts that have it", "55, 999")
    press(page, "Teach")
    expect(dialog).to_contain_text("There is no part “999”")
    type_in(page, "Parts that have it", "55, 20")
    dialog.get_by_role("checkbox", name="57").check()
    press(page, "Teach")
    expect(page.locator("#monitor-chart")).to_contain_text("baseline of 45 samples")
    page.get_by_text("Learnt from 3 parts").click()
    assert_presentable(page)
    press(page, "Take the mark back from part 20")
    press(page, "Take it back")
    expect(page.locator("#monitor-chart")).to_contain_text("baseline of 46 samples")
    expect(card.get_by_role("heading", name=AWKWARD)).to_be_visible()
    (taught,) = rules_carried_by(parse_model(download(page, "Save the model")[1]))
    assert [one.ids for one in taught.known] == [("3", "8", "14", "19"), ("55", "57")]

    page.get_by_role("button", name="Save as monitor").click()
    press(page, "Save")
    expect(page.locator("#saved-title")).to_contain_text("screws")
    store, monitor = store_in(server.data_dir), int(page.url.rpartition("=")[2])
    append(store, monitor, PARTS[60:62])
    expect(page.locator("#parts-told")).to_contain_text("Resembles stripped thread (4 earlier cases)")

    press(page, "Acknowledge…")
    type_in(page, "What you found, or what you did", "A soft boss")
    type_in(page, "Done by", "Ann")
    press(page, STRIPPED)
    expect(dialog.get_by_role("textbox", name="Cause")).to_have_value(STRIPPED)
    expect(dialog.get_by_role("checkbox", name="62")).to_be_checked()
    press(page, "Acknowledge")
    expect(log).to_contain_text("Taught as “stripped thread”: 62.")
    expect(page.locator("#parts-told")).to_contain_text("(4 earlier cases)")

    press(page, "Faults")
    press(page, f"Edit {AWKWARD}")
    type_in(page, "Name", CROSSED)
    dialog.get_by_role("checkbox").first.uncheck()
    press(page, "Apply")
    expect(log).to_contain_text(f"Renamed “{AWKWARD}” to “{CROSSED}”. Switched off")
    expect(card).to_contain_text("Switched off")
    page.get_by_role("button", name="Most caught").press("Enter")
    press(page, "Use it")
    expect(page.get_by_role("button", name="Most caught")).to_have_attribute("aria-pressed", "true")
    assert [entry.by for entry in store.history(monitor).log[-3:]] == ["Ann"] * 3
