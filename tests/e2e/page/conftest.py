import os

import pytest
from playwright.sync_api import expect

from tests.e2e.browser import NO_CHROMIUM, Tab, find_chromium, open_browser
from tests.e2e.processes import PATIENCE
from tests.e2e.service import Cluster, api_of

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("REQUIRE_CHROMIUM") else pytest.skip)(NO_CHROMIUM)
    with open_browser() as browser:
        yield browser


@pytest.fixture(scope="module")
def service(browser, tmp_path_factory):
    """A Redis with one slot, behind an API that needs no key. Each test leaves the slot free."""
    with Cluster(tmp_path_factory.mktemp("service")) as cluster:
        cluster.start_redis()
        cluster.api = api_of(cluster.serve("--workers", 1))
        yield cluster


@pytest.fixture
def api(service):
    return service.api


@pytest.fixture
def open_tab(browser):
    """Every test fails on a console error, or on a request to another host."""
    tabs = []

    def open_tab(url, **context):
        tabs.append(Tab(browser, url, **context))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.close()
        assert tab.complaints == []


@pytest.fixture
def tab(open_tab, api):
    return open_tab(api.url)
