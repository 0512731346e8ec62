"""A tab of Chromium, used by the names that a person would see or hear."""

import re
from decimal import Decimal

from playwright.sync_api import expect
from processes import PATIENCE

_DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files) {
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""

expect.set_options(timeout=1000 * PATIENCE)


class Tab:
    def __init__(self, page, address):
        self.page, self.main = page, page.locator("main")
        page.goto(address)

    def _after(self, action, waits=True):
        with self.page.expect_navigation():
            action()
        if waits:
            self.wait()

    def wait(self):
        """Until nothing is under way."""
        expect(self.page.locator("body:has(main):not(:has([data-live]))")).to_be_attached()
        self.page.wait_for_load_state()

    def press(self, name, within=None, waits=True):
        self._after((within or self.page).get_by_role("button", name=name).first.click, waits)

    def follow(self, name, waits=True):
        self._after(self.page.get_by_role("link", name=name).first.click, waits)

    def key(self, key):
        self._after(lambda: self.page.keyboard.press(key))

    def tab_to(self, name):
        """As far as the control of that name."""
        naming = "(e = document.activeElement) => e.ariaLabel || (e.labels?.[0] || e).innerText"
        for _ in range(100):
            self.page.keyboard.press("Tab")
            if self.page.evaluate(f"({naming})()").strip().startswith(name):
                return
        raise AssertionError(f"the keyboard does not reach {name!r}")

    def choose(self, *paths):
        self._after(lambda: self.page.locator("input[type=file]").set_input_files(paths))

    def drop(self, *paths):
        files = [[path.name, list(path.read_bytes())] for path in paths]
        self._after(lambda: self.page.evaluate(_DROP, files))

    def sentence(self, name):
        return self.page.get_by_role("form", name=name)

    def add_rule(self, name, number, **choices):
        for label, choice in choices.items():
            self.sentence(name).get_by_label(label, exact=True).select_option(label=choice)
        self.sentence(name).get_by_label("Number").fill(str(number))
        self.press("Add", self.sentence(name))

    def download(self, name, folder):
        with self.page.expect_download() as download:
            self.page.get_by_label(name).click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def figure(self, label):
        card = self.page.locator(
            "dl div", has=self.page.locator("dt", has_text=re.compile(f"^{re.escape(label)}"))
        )
        return amount(card.first.locator("dd").inner_text())

    def rows(self, label):
        """Of a table, by the first line of their first cells."""
        rows = self.page.get_by_role("region", name=label).locator("tbody tr").all()
        cells = (row.locator("th, td").all_inner_texts() for row in rows)
        return {first.splitlines()[0]: [cell.strip() for cell in rest] for first, *rest in cells}

    def shows(self, text):
        expect(self.main).to_contain_text(text)


def amount(text):
    return Decimal(text.split()[0].replace(",", ""))
