"""Draws the README's picture of the page: python scripts/page_picture.py docs/page.png"""

import shutil
import subprocess
import sys
import tempfile

from playwright.sync_api import sync_playwright


def draw(address: str, picture: str) -> None:
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1200, "height": 720})
        page.goto(address)
        page.get_by_label("Open the example tender").click()
        page.get_by_text("This is right").click()
        page.get_by_text("Add the usual ones").click()
        page.get_by_text("See the best award").wait_for()
        page.screenshot(path=picture)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "nagnet_wdp", "serve", "--no-browser", "--folder", folder]
        command += ["--listen", "127.0.0.1:0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout
                draw(server.stdout.readline().decode().split()[-1], sys.argv[1])
            finally:
                server.terminate()
