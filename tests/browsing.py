"""The app in a real browser."""

from contextlib import contextmanager

from playwright.sync_api import expect

import gridkeeper

PATIENCE_MS = 180_000
expect.set_options(timeout=60_000)
# A person sees nothing until a page's scripts have run. Playwright would act before that.
UNSEEN_UNTIL_READY = """
const unseen = new CSSStyleSheet();
unseen.replaceSync("body { display: none !important }");
if (window === top) document.adoptedStyleSheets = [unseen];
addEventListener("DOMContentLoaded", () => (document.adoptedStyleSheets = []));
"""


@contextmanager
def tab(browser, guard, **options):
    """A page that must raise no error or dialog, and ask nothing of anyone but the app."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, **options)
    context.set_default_timeout(60_000)
    context.add_init_script(UNSEEN_UNTIL_READY)
    page, trouble = context.new_page(), []
    own = (f"http://127.0.0.1:{guard.port}/", "blob:", "data:")
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.type), dialog.accept()))
    context.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    context.on(
        "request", lambda request: request.url.startswith(own) or trouble.append(request.url)
    )
    page.goto(guard.address)
    try:
        yield page
    finally:
        context.close()
    assert trouble == []


def press(page, name):
    either = page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name))
    either.first.click()


def add_files(page, *paths):
    with page.expect_navigation():
        page.set_input_files("#files", paths)


def report(page):
    """Wait for the run to end, and for its report to be drawn."""
    page.wait_for_selector("iframe, main .note.bad:visible", timeout=PATIENCE_MS)
    assert page.locator("main .note.bad").all_inner_texts() == []
    frame = page.frame_locator("iframe")
    expect(frame.locator(".chart .cartesianlayer").first).to_be_attached()
    return frame


def paste(cell, text):
    expect(cell).to_be_visible()
    is_ignored = cell.evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            const event = { clipboardData, bubbles: true, cancelable: true };
            return cell.dispatchEvent(new ClipboardEvent("paste", event));
        }""",
        text,
    )
    assert not is_ignored


def fits_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")
    page.set_viewport_size({"width": 1280, "height": 900})


def assert_same_result(first, second):
    """Only the spelling of remedies may differ, as a label or as a flag."""
    one, other = map(gridkeeper.read_result, (first, second))
    worded = ("warnings", "warning_details")
    assert {key: value for key, value in one.summary.items() if key not in worded} == {
        key: value for key, value in other.summary.items() if key not in worded
    }
    assert [each.code for each in one.warnings] == [each.code for each in other.warnings]
    assert [
        name for name, table in one.tables.items() if not table.equals(other.tables[name])
    ] == []
