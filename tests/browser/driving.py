"""What a user does on any page, and the checks that every page must pass."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PATIENCE = 90_000  # ms; a kernel may have to compile first
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_CUT_OFF_TRACES = """() => [...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) =>
    (plot._fullData || []).filter((trace) => {
        const axis = plot._fullLayout[trace.yaxis?.replace("y", "yaxis")];
        return axis && !trace.fill?.startsWith("to") && trace.y?.some((y) => axis.d2l(y) > axis.range[1]);
    }).map((trace) => trace.name))"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose(page, label, option):
    page.get_by_role("combobox", name=label, exact=True).click()
    page.get_by_role("option", name=option).click()


def type_in(page, label, text):
    field = page.get_by_role("textbox", name=label, exact=True)
    field.fill(str(text))
    field.blur()


def go_to(page, title):
    page.locator("#navigation").get_by_role("link", name=title).click()


def upload(page, slot, name, content):
    content = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator(f"[data-upload={slot}] input").set_input_files(file)


def download(page, button):
    """The name and the content of the file that a button gives."""
    with page.expect_download() as pending:
        press(page, button)
    return pending.value.suggested_filename, pending.value.path().read_bytes()


def chart_file(page, name, content):
    upload(page, "data", name, content)
    press(page, "Chart these data")
    expect(page.get_by_role("dialog")).to_be_hidden()
    expect(page.locator("#monitor-story")).to_contain_text(name)


def unfold_baseline(page):
    page.get_by_text("The baseline: its range, outliers and checks").click()


def expect_verdict(page, *phrases):
    for phrase in phrases:
        expect(page.locator(".verdict").first).to_contain_text(phrase)


def assert_presentable(page):
    """No serious fault by axe-core, nothing wider than the window, and no series above its axis."""
    page.wait_for_function(  # as a function, since the page's policy forbids evaluating text again
        "() => document.getAnimations().every(a => a.playState !== 'running' || a.animationName)"
    )
    violations = Axe().run(page).response["violations"]
    serious = [
        (
            fault["id"],
            [node["html"][:200] for node in fault["nodes"][:3]],
            fault["nodes"][0]["failureSummary"],
        )
        for fault in violations
        if fault["impact"] in ("serious", "critical")
    ]
    assert not serious, serious
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate(_CUT_OFF_TRACES) == []
