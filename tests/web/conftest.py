import shutil

import pytest


@pytest.fixture(scope="module")
def chromium():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=60_000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def new_tab(chromium):
    """Opens an address. No tab may have a script fail, or ask another host for anything."""
    context, errors, requests, own = chromium.new_context(), [], [], ["data:"]
    context.set_default_timeout(60_000)

    def open_tab(url):
        own.append(url)
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(url)
        return page

    yield open_tab
    context.close()
    assert not errors
    assert all(url.removeprefix("blob:").startswith(tuple(own)) for url in requests)
