import os
import shutil

import pytest
from browsing import Tab
from playwright.sync_api import sync_playwright
from processes import PATIENCE
from serving import Served


@pytest.fixture(scope="session")
def browser():
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert program, "these tests need Chromium: see scripts/check-browser"
    with sync_playwright() as playwright:
        flags = [
            "--disable-background-networking",
            "--disable-component-update",
            "--no-proxy-server",
        ]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def served(tmp_path):
    with Served(tmp_path, "--workers", 2) as server:
        yield server


@pytest.fixture
def open_tab(browser):
    """On a small laptop. No tab may ask another host for anything, or fail in its script."""
    context, faults = browser.new_context(viewport={"width": 1024, "height": 640}), []
    context.set_default_timeout(1000 * PATIENCE)

    def check_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "file:", "data:")):
            faults.append(request.url)

    context.on("request", check_request)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    context.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))

    def open_at(address):
        return Tab(context.new_page(), address)

    open_at.faults = faults
    yield open_at
    context.close()
    assert faults == []


@pytest.fixture
def tab(open_tab, served):
    return open_tab(served.address)
