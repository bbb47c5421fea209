from playwright.sync_api import expect

from profmon_core.charts.registry import CHARTS
from tests.browser.driving import assert_presentable


def test_a_chart_links_to_its_card_among_all_the_others(page):
    page.get_by_title("How ELR works").click()
    expect(page.locator("#elr")).to_be_in_viewport()
    for name, chart in CHARTS.items():
        expect(page.locator(f"#{name}")).to_contain_text(chart.card.blind_spots)
    page.get_by_role("link", name="Glossary").click()
    expect(page.get_by_text("Average run length")).to_be_in_viewport()
    assert_presentable(page)


def test_an_address_opens_at_its_card(visitor, server):
    page = visitor(f"{server.url}/methods#newma-glm", color_scheme="dark")
    expect(page.locator("#newma-glm")).to_be_in_viewport()
    assert_presentable(page)
