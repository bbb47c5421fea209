"""Python, the command, the pages and the routes say the same of one file."""

import json
from urllib.request import urlopen

from playwright.sync_api import expect

import profmon_core as pm
from profmon_core.cli import main
from tests.browser.driving import chart_file, choose, expect_verdict, press, type_in
from tests.lots import as_csv, varying_levels


def test_an_unsure_verdict_is_the_same_everywhere(page, server, tmp_path, capsys):
    """In-control lines whose level varies, with a straight line fitted: the chart alone signals."""
    (file := tmp_path / "levels.csv").write_bytes(as_csv(varying_levels()))

    def printed(*arguments):
        assert main([*arguments, str(file), "--baseline", "25", "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    def routed(monitor):
        with urlopen(f"{server.url}/api/monitors/{monitor}") as answer:
            return json.load(answer)

    result = pm.monitor(file, baseline=25, curve="polynomial")
    answer = result.to_json()
    assert (result.state, bool(answer["signals"])) == ("unsure", True)
    assert printed("monitor") == answer

    chart_file(page, file.name, file.read_bytes())
    expect(page.get_by_text("Allow variation between samples").first).to_be_visible()
    choose(page, "Curve", "A line or polynomial")
    page.get_by_label("Allow variation between samples").uncheck()
    expect(page.locator(".verdict").first).to_contain_text(result.headline)
    expect_verdict(page, *result.verdict.split(". "))
    press(page, "Save as monitor")
    type_in(page, "Name", "Levels, from the page")
    press(page, "Save")
    page.wait_for_url("**/saved?*")
    of_page = routed(page.url.rpartition("=")[2])

    saved = printed("save", "--name", "Levels, from the command", "--data-dir", str(server.data_dir))
    of_command = routed(saved["monitor"]["id"])
    assert of_command["monitor"] == saved["monitor"]
    expect(page.get_by_text("Levels, from the command").first).to_be_visible()
    for key in ("state", "headline", "verdict", "signals", "limits", "model"):
        assert of_page[key] == of_command[key] == answer[key], key
    assert of_page["log"][0]["note"] == of_command["log"][0]["note"]

    page.set_content(result._repr_html_())
    expect(page.get_by_text(result.headline)).to_be_visible()
    expect(page.get_by_role("img", name="Control chart")).to_be_visible()
