"""A dialog acts on what it named, whatever the page behind it has come to show."""

from playwright.sync_api import expect

from profmon_core.specification import read_specification
from tests.browser.driving import assert_presentable, expect_verdict, press, type_in, upload
from tests.monitors import save_optical, store_in
from tests.server.test_inbox import bare
from tests.serving import Server
from tests.store.test_stored_labels import LABELLED_HEAD, labelled


def test_a_dialog_acts_on_its_own_monitor_and_an_import_is_drawn_whole(visitor, server):
    store = store_in(server.data_dir)
    first, second = save_optical(store, "Bench A"), save_optical(store, "Bench B")
    page = visitor(f"{server.url}/saved?monitor={first}")
    title, dialog = page.locator("#saved-title h2"), page.get_by_role("dialog")
    expect(title).to_have_text("Bench A")
    untouched = store.export(first)

    def turn_to(monitor, name):
        page.evaluate("(data) => dash_clientside.set_props('saved-monitor', {data})", monitor)
        store.note(second, f"The page turns to {name}")  # news, so that it is drawn
        expect(title).to_have_text(name)

    def confirm_over_the_other(button):
        expect(dialog).to_contain_text("Bench B")
        turn_to(first, "Bench A")
        press(page, button)
        expect(dialog).to_be_hidden()

    turn_to(second, "Bench B")
    press(page, "Correct a sample…")
    press(page, "Next")
    page.get_by_role("checkbox", name="Void it instead").check()
    type_in(page, "Reason", "Dropped")
    confirm_over_the_other("Correct")
    assert store.history(second).data.ids == ("1", "2", "3", "5", "6")

    turn_to(second, "Bench B")
    press(page, "Delete…")
    confirm_over_the_other("Delete")
    assert second not in [one.id for one in store.summaries()]
    assert store.export(first) == untouched

    upload(page, "monitor", "a.json", untouched)
    expect(page.get_by_text(f"Monitor {first} has the same name")).to_be_visible()
    expect(page.locator("#saved-title")).to_contain_text(f"No. {second + 1}")
    expect_verdict(page, "Out of control at day 4")
    expect(page.locator("#saved-acts")).to_contain_text("Acknowledge…")

    page.set_viewport_size({"width": 390, "height": 844})
    expect(page.locator(".verdict").first).to_be_in_viewport(ratio=1)


def test_earlier_files_wait_for_a_yes_and_the_owner_sets_the_gap(visitor, tmp_path, limits):
    other = store_in(tmp_path / "other")
    specification = read_specification(b"x,upper\n0,10\n9,10\n")
    export = other.export(save_optical(other, empty=True, specification=specification))
    (folder := tmp_path / "inbox" / "1").mkdir(parents=True)
    (folder / "Lot 7.csv").write_text(bare())
    with Server(tmp_path / "data", "--inbox", folder.parent, limits=limits) as server:
        page = visitor(f"{server.url}/saved")
        upload(page, "monitor", "a.json", export)
        troubles, log = page.locator("#saved-troubles"), page.locator("#saved-log")
        expect(troubles).to_contain_text("1 file from before this monitor was made")
        expect(page.locator("#saved-list")).to_contain_text("Earlier files wait")
        expect_verdict(page, "No sample to judge yet")
        press(page, "Take them in…")
        press(page, "Take them in")
        expect_verdict(page, "In control", "Lot 7")
        expect(log).to_contain_text("Files taken in")
        expect(page.locator("#saved-specification")).to_contain_text("Ppk 1")  # drawn, though it has no Ppk

        press(page, "Expected gap…")
        type_in(page, "Longest gap between samples", "1 s")
        press(page, "Set")
        expect(troubles).to_contain_text("longer than the 1 s expected")
        press(page, "Set the expected gap…")
        press(page, "Never Silent")
        expect(log).to_contain_text("Never Silent.")
        expect(troubles).to_be_empty()
        page.close()


def test_labels_are_previewed_typed_shown_on_the_chart_and_corrected(visitor, server):
    monitor = save_optical(store := store_in(server.data_dir), "Labelled", empty=True)
    page, lot = visitor(f"{server.url}/saved?monitor={monitor}"), "<b>A1</b>"
    upload(page, "samples", "new.csv", LABELLED_HEAD + labelled(1, lot) + labelled(2, "A2", 22))
    expect(page.get_by_role("row", name=f"1 {lot} 21.5")).to_be_visible()
    press(page, "Add 2 samples")
    expect(page.get_by_role("dialog")).to_be_hidden()

    type_in(page, "Readings", "1.02, 3.51, 8.96")
    press(page, "Add…")
    type_in(page, "lot", "007")
    page.get_by_text("Add another label").click()
    type_in(page, "Its value", "Łuk")
    press(page, "Add 1 sample")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("Type a name for the label")
    type_in(page, "Label", 'op. "name"')
    press(page, "Add 1 sample")
    points = page.locator("[id*=saved-graph] .scatterlayer .trace").first.locator(".point")
    expect(points).to_have_count(3)
    assert store.history(monitor).data.labels_at(2) == {"lot": "007", 'op. "name"': "Łuk"}
    points.first.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text(f"lot: {lot}ambient: 21.5")

    press(page, "Correct a sample…")
    press(page, "Next")
    expect(page.get_by_role("textbox", name="lot")).to_have_value("007")
    type_in(page, "ambient", "19,5")
    type_in(page, 'op. "name"', "")
    type_in(page, "Reason", "From the shift book")
    assert_presentable(page)
    press(page, "Correct")
    changes = 'op. "name": Łuk; no ambient no op. "name"; ambient: 19.5 From the shift book'
    expect(page.get_by_role("row", name=changes)).to_be_visible()
    assert store.history(monitor).data.labels_at(2) == {"lot": "007", "ambient": 19.5}
