"""Networks and platforms that misbehave, by injected errors."""

import asyncio
import errno
import socket
import tomllib

import pytest
from packaging.requirements import Requirement
from processes import PATIENCE, PROJECT

from nagnet.net import dialling, sockets
from nagnet.net.actor import Mailbox
from nagnet.net.address import Address
from nagnet.net.dialling import DialError, dial
from nagnet.net.keys import Key, create_key
from nagnet.net.link import Accepted
from nagnet.net.socket_link import SocketLink


@pytest.fixture
async def master():
    listener, mailbox = sockets.listen(Address("127.0.0.1", 0), Key.find()), Mailbox()
    admitting = asyncio.create_task(sockets.admit(listener, Key.find(), mailbox, print))
    yield sockets.bound_address(listener), mailbox
    admitting.cancel()


async def call(address, key=None):
    link = SocketLink(Mailbox(), remote=True)
    await dial(link, address, key or Key.find(), PATIENCE)
    return link


async def assert_admits(address, mailbox):
    link = await call(address)
    event = await asyncio.wait_for(mailbox.take(), PATIENCE)
    assert isinstance(event, Accepted)
    for end in (link, event.link):
        end.cut("the test is over")


async def test_ipv4_is_tried_when_ipv6_packets_are_dropped(master, monkeypatch):
    (address, mailbox), attempt, tried = master, dialling._attempt, []

    async def resolve(host, port, type):
        six = [(socket.AF_INET6, type, 0, "", ("::1", port, 0, 0))] * 3
        return [*six, (socket.AF_INET, type, 0, "", ("127.0.0.1", port))]

    async def drop_ipv6(entry):
        tried.append(entry[0])
        return await (asyncio.Future() if entry[0] == socket.AF_INET6 else attempt(entry))

    monkeypatch.setattr(asyncio.get_running_loop(), "getaddrinfo", resolve)
    monkeypatch.setattr(dialling, "_attempt", drop_ipv6)
    await assert_admits(Address("master", address.port), mailbox)
    assert tried[:2] == [socket.AF_INET6, socket.AF_INET]


async def test_a_connection_reset_before_its_options_are_set_ends_nothing(master, monkeypatch):
    (address, mailbox), refused, setsockopt = master, asyncio.Event(), socket.socket.setsockopt

    def as_on_macos(connection, *option):
        if not refused.is_set():
            refused.set()
            raise OSError(errno.EINVAL, "Invalid argument")
        setsockopt(connection, *option)

    monkeypatch.setattr(socket.socket, "setsockopt", as_on_macos)
    with socket.create_connection((address.host, address.port)):
        await asyncio.wait_for(refused.wait(), PATIENCE)
    await assert_admits(address, mailbox)


async def test_another_service_on_the_default_port_is_not_taken_for_a_wrong_key(monkeypatch):
    async def as_airplay(reader, writer):
        await reader.read(1)
        writer.write(b"HTTP/1.1 403 Forbidden\r\nServer: AirTunes\r\n\r\n")
        writer.close()

    async with await asyncio.start_server(as_airplay, "127.0.0.1", 0) as server:
        address = Address(*server.sockets[0].getsockname())
        monkeypatch.setattr(dialling, "DEFAULT_PORT", address.port)
        with pytest.raises(DialError, match=r"is not nagnet.*AirPlay") as raised:
            await call(address)
    assert "key" not in str(raised.value)


async def test_a_wrong_key_is_called_that(master, tmp_path):
    create_key(path := str(tmp_path / "other.key"))
    with pytest.raises(DialError, match="does not hold the same key"):
        await call(master[0], Key(path))


@pytest.mark.parametrize(
    ("platform", "machine", "may_be_new"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_an_intel_mac_gets_a_cryptography_that_has_a_wheel(platform, machine, may_be_new):
    needs = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"]
    here = {"sys_platform": platform, "platform_machine": machine}
    applying = [
        need
        for need in map(Requirement, needs)
        if need.name == "cryptography" and (not need.marker or need.marker.evaluate(here))
    ]
    assert all("48.0" in need.specifier for need in applying)
    assert all("49.0" in need.specifier for need in applying) == may_be_new
