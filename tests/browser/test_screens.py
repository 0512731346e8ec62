"""What must hold of every screen, as Chromium draws it."""

import http.server
import threading

from playwright.sync_api import expect
from serving import DATA, command_json

MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"
LEAST_CONTRAST = 4.5  # WCAG's, for text of any size

_FAULTS = r"""least => {
    const channels = colour => colour.match(/[\d.]+/g).map(Number);
    const light = colour => {
        const [r, g, b] = channels(colour).map(n => n / 255)
            .map(n => n <= 0.04045 ? n / 12.92 : ((n + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const behind = part => {
        const colour = getComputedStyle(part).backgroundColor;
        return channels(colour)[3] === 0 ? behind(part.parentElement) : colour;
    };
    const faults = [];
    const shown = own => [...document.querySelectorAll(own)].filter(part => part.checkVisibility());
    for (const part of shown("body *")) {
        const hasText = [...part.childNodes].some(node => node.nodeType === 3 && node.data.trim());
        if (hasText || part.matches("select")) {
            const [a, b] = [light(getComputedStyle(part).color), light(behind(part))];
            if (Math.max(a / b, b / a) < least) faults.push(`faint: ${part.outerHTML}`);
        }
        const name = part.ariaLabel || part.labels?.[0]?.innerText;
        const isControl = part.matches("input, select");
        const isMute = isControl || (part.matches("a, button") && !part.innerText);
        if (isMute && !name) faults.push(`no name: ${part.outerHTML}`);
    }
    if (document.documentElement.scrollWidth > innerWidth) faults.push("wider than the window");
    if (document.querySelectorAll("h1").length !== 1) faults.push("not one heading");
    const next = shown(".primary");
    if (next.length !== 1) faults.push(`${next.length} next steps`);
    return faults;
}"""


def test_each_screen_fits_can_be_read_has_one_next_step_and_runs_no_name_as_code(tab, tmp_path):
    def check():
        assert tab.page.evaluate(_FAULTS, LEAST_CONTRAST) == [], tab.page.url

    text = (DATA / "haulage.csv").read_text().replace("Dune Cargo", MARKUP)
    text = text.replace("Fern Logistics", "Fern" * 40).replace("Capacity", "Handling")
    check()
    for content in (text.replace("917.50", "9l7.50").replace("Handling", "Capacity"), text):
        (tmp_path / "rates.csv").write_text(content)
        tab.choose(tmp_path / "rates.csv")
        check()
    tab.page.get_by_label("does not bear on the award").check()
    tab.press("Use this answer")
    for link in ("Items found", "See the award", "Take away", "Solve and compare", "Set rules"):
        tab.follow(link)
        check()
    tab.add_rule("A rule on how much", 10)
    tab.press("Add the usual ones")
    check()
    for link in ("Change its rules", "See the whole cause", "Solve and compare", "At most 3"):
        tab.follow(link)
        check()
    tab.shows(MARKUP)
    for link in (
        MARKUP,
        "By item",
        "Winning bids",
        "Who lost",
        "What each rule",
        "Payments",
        "Take it away",
        "nagnet",
    ):
        tab.follow(link)
        check()


def test_the_keyboard_alone_gets_to_a_download(tab, tmp_path):
    for name in ("Open the example sale", "This is right"):
        tab.tab_to(name)
        tab.key("Enter")
    tab.tab_to("Number")
    tab.page.keyboard.type("2")
    tab.key("Enter")
    for name in ("Solve and compare", "Base case", "Solve it", "Base case", "Take it away"):
        tab.tab_to(name)
        tab.key("Enter")
    tab.tab_to("Download: The result as JSON")
    with tab.page.expect_download() as download:
        tab.page.keyboard.press("Enter")
    (rules := tmp_path / "rules.json").write_text('[{"measure": "winners", "max": 2}]')
    total = command_json("solve", DATA / "bids.csv", "--rules", rules)["objective"]
    assert f'"objective":{total},' in download.value.path().read_text()


def test_the_policy_stops_a_script_that_has_got_into_a_screen(tab, open_tab):
    markup = '<p id="own" onclick="this.remove()">x'
    with tab.page.expect_console_message():  # Chromium may object at either step
        tab.page.evaluate("markup => document.body.insertAdjacentHTML('beforeend', markup)", markup)
        tab.page.locator("#own").click()
    expect(tab.page.locator("#own")).to_be_visible()
    assert "Content Security" in open_tab.faults.pop()


def test_another_site_that_knows_the_address_cannot_send_a_form(open_tab, served):
    class Other(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            form = f'<form method="post" action="{served.address}examples/sale"><button>Go'
            self.wfile.write(form.encode())

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Other) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        tab = open_tab(f"http://127.0.0.1:{other.server_port}/")
        tab.press("Go", waits=False)
        other.shutdown()
    expect(tab.page.locator("body")).to_contain_text("came from another site")
    assert list(served.folder.iterdir()) == []


def test_a_file_over_the_limit_is_refused_before_it_is_sent(tab, served, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate((2 << 30) + 1)  # a hole, which takes no room
    tab.page.locator("input[type=file]").set_input_files(tmp_path / "huge.csv")
    expect(tab.page.get_by_role("alert")).to_contain_text("over the limit of 2 GiB")
    assert list(served.folder.iterdir()) == []
