"""Takes the example tender to an award, on the page of the `nagnet-wdp` that is on the PATH."""

import json
import re
import subprocess
import tempfile
import time
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

LEAST_COST = 1_574_590

fetch = build_opener(ProxyHandler({})).open


def wait_for(progress: str) -> None:
    while fetch(progress).status == 200:
        time.sleep(0.1)


def check(address: str) -> None:
    linked = re.findall(r'(?:href|src)="([^"]+)"', fetch(address).read().decode())
    for link in linked:
        fetch(urljoin(address, link))
    project = fetch(address + "examples/tender", b"").url.removesuffix("reading")
    wait_for(project + "reading/progress")
    fetch(project + "solve", b"")
    wait_for(project + "progress")
    for screen in ("reading", "rules", "compare", "award", "take-away", "take-away/1/report.html"):
        fetch(project + screen)
    result = json.load(fetch(project + "take-away/1/result.json"))
    found = result["status"], result["objective"], result["warnings"]
    assert found == ("optimal", LEAST_COST, []), found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--no-browser", "--listen", "127.0.0.1:0", "--folder", folder]
        with subprocess.Popen(["nagnet-wdp", "serve", *flags], stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout
                check(server.stdout.readline().decode().split()[-1])
            finally:
                server.terminate()
    print("served and solved: the page")
