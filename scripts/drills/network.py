"""Hosts of their own on this machine: network namespaces on one bridge. Needs root and Linux."""

import os
import subprocess
from contextlib import ExitStack
from pathlib import Path


def _ip(words: str) -> None:
    subprocess.run(["ip", *words.split()], check=True)


class Network(ExitStack):
    """Each host has its own name, address and home, and one core. Nothing leaves the bridge."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder = folder
        self._addresses: dict[str, str] = {}

    def build(self, names: list[str]) -> None:
        hub = self._add_namespace("hub")
        _ip(f"-n {hub} link add name switch up type bridge")
        for number, name in enumerate(names, 1):
            space, self._addresses[name] = self._add_namespace(name), f"10.70.0.{number}"
            _ip(f"-n {hub} link add port{number} type veth peer name eth0 netns {space}")
            _ip(f"-n {hub} link set port{number} master switch up")
            _ip(f"-n {space} address add {self._addresses[name]}/24 dev eth0")
            _ip(f"-n {space} link set eth0 up")
            _ip(f"-n {space} link set lo up")
            self.home(name).mkdir()
        lines = [f"{address} {name}\n" for name, address in self._addresses.items()]
        (self._folder / "hosts").write_text("".join(["127.0.0.1 localhost\n", *lines]))

    def home(self, host: str) -> Path:
        return self._folder / host

    def start(self, host: str, command: str) -> "subprocess.Popen[bytes]":
        """Its standard error goes to `log` in its home."""
        script = f"mount --bind ../hosts /etc/hosts && hostname {host} && exec {command}"
        core = str(min(os.sched_getaffinity(0)))
        inside = ["ip", "netns", "exec", self._namespace(host), "unshare", "--uts", "--mount"]
        with (self.home(host) / "log").open("ab") as log:
            process = subprocess.Popen(
                [*inside, "taskset", "-c", core, "sh", "-c", script],
                cwd=self.home(host),
                env={"PATH": os.environ["PATH"], "HOME": str(self.home(host))},
                stdout=subprocess.PIPE,
                stderr=log,
            )
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def cut(self, one: str, other: str) -> None:
        """Packets between the two are dropped, with no word to either."""
        chains = "".join(
            f"chain {hook} {{ type filter hook {hook} priority 0; "
            f"ip {side} {self._addresses[other]} drop; }}\n"
            for hook, side in (("input", "saddr"), ("output", "daddr"))
        )
        command = ["ip", "netns", "exec", self._namespace(one), "nft", "-f", "-"]
        subprocess.run(command, input=f"table inet cut {{\n{chains}}}\n", text=True, check=True)

    def _namespace(self, name: str) -> str:
        return f"nagnet-{os.getpid()}-{name}"

    def _add_namespace(self, name: str) -> str:
        _ip(f"netns add {self._namespace(name)}")
        self.callback(_ip, f"netns delete {self._namespace(name)}")
        return self._namespace(name)
