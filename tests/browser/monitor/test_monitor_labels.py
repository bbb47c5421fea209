from playwright.sync_api import expect

from profmon_core.report import profiles_csv
from tests.browser.driving import assert_presentable, chart_file, download, expect_verdict, type_in
from tests.reading.test_labels import simulated_parts

_HOVER_TEXTS = """() => [...document.querySelectorAll(".js-plotly-plot")]
    .flatMap((plot) => plot.data.flatMap((trace) => trace.text || []))"""


def test_a_samples_labels_are_shown_as_text(page):
    data = simulated_parts(40)
    marked_up = data.ids[data.labels["operator"].index("<b>Cy</b>", 25)]
    chart_file(page, "parts.csv", profiles_csv(data))
    expect_verdict(page, "Out of control")
    shown = page.locator("#monitor-labels")
    expect(shown).to_contain_text("Part 38 · lot: 007")
    type_in(page, "Diagnose at part", marked_up)
    expect(shown).to_contain_text(f"Part {marked_up} · ")
    expect(shown).to_contain_text("operator: <b>Cy</b>")
    assert any("<br>operator: &lt;b&gt;Cy" in text for text in page.evaluate(_HOVER_TEXTS))
    assert_presentable(page)
    report = download(page, "Report")[1].decode()
    assert "Labels of the samples that signal" in report
    assert "<td>007</td>" in report
    assert "<b>Cy</b>" not in report
