"""Signed plugins. The one used here leaves a file wherever it is imported."""

import os
from pathlib import Path

import msgspec
import pytest
from gates import TOY, await_work, optimum
from msgspec.structs import replace

from nagnet.delivery import cache
from nagnet.delivery.bundle import DeliveryError, unpack
from nagnet.delivery.signing import Signer
from nagnet.errors import UsageError
from nagnet.net.messages import Job
from nagnet.owner.policy import RulesPolicy
from nagnet.owner.rules import OwnerRules

PLUGIN = """\
import os, pathlib
from toys import gated as problem
pathlib.Path(os.environ.get("IMPORTED", "imported")).write_text(__file__)
"""


class Scene:
    def __init__(self, nagnet, folder):
        self.nagnet, self.folder, self.mark = nagnet, folder, folder / "imported"
        (folder / "master").mkdir()
        (folder / "master" / "loose.py").write_text(PLUGIN)
        (folder / "input").write_bytes(TOY)

    def signer(self):
        command = self.nagnet.start("key", "signer")
        assert command.wait() == 0
        return command.out.strip()

    def start(self, *worker_flags):
        (self.folder / "closed").touch()
        flags = ("-o", f"gate={self.folder}", "--workers", 1)
        plugin = f"{self.folder}/master/loose.py:problem"
        self.run = self.nagnet.run(plugin, self.folder / "input", *flags)
        address = self.run.await_event("listening")["address"]
        self.worker = self.nagnet.worker(address, *worker_flags, IMPORTED=str(self.mark))

    def await_work(self):
        await_work(self.folder, self.worker.searchers)

    def finish(self):
        (self.folder / "closed").unlink()
        result = self.run.result()
        assert result["objective"] == optimum()
        return result["workers"]


@pytest.fixture
def scene(nagnet, tmp_path):
    return Scene(nagnet, tmp_path)


def test_a_trusted_plugin_is_delivered_and_an_altered_copy_is_never_imported(scene, tmp_path):
    trust = ("--trust", scene.signer())
    scene.start(*trust)
    scene.await_work()
    assert scene.finish() == 2
    cached = Path(scene.mark.read_text())
    assert cached.is_relative_to(tmp_path / "cache")
    cached.write_text(PLUGIN + f"open({str(tmp_path / 'altered')!r}, 'w')")
    scene.start(*trust)
    scene.await_work()
    assert scene.finish() == 2
    assert cached.read_text() == PLUGIN
    assert not (tmp_path / "altered").exists()


def test_a_worker_with_another_version_gets_the_masters(scene, tmp_path):
    (tmp_path / "loose.py").write_text(PLUGIN + "# older")
    scene.start("--trust", scene.signer(), "--allow", f"{tmp_path}/loose.py:problem")
    scene.await_work()
    assert scene.finish() == 2
    assert Path(scene.mark.read_text()).read_text() == PLUGIN


@pytest.mark.parametrize(
    ("signed", "trusts", "missing"),
    [(False, True, "nagnet key signer"), (True, True, "--trust"), (True, False, "--trust")],
)
def test_an_unsigned_or_untrusted_plugin_is_never_imported(scene, signed, trusts, missing):
    missing += f" {scene.signer()}" if signed else ""
    scene.start(*["--trust", Signer().public] * trusts)
    assert missing in scene.run.await_event("worker cannot help")["reason"]
    assert missing in scene.worker.await_event("cannot help with this run")["reason"]
    assert scene.finish() == 1
    assert not scene.mark.exists()
    assert not (scene.folder / "cache").exists()


def test_nothing_altered_on_the_way_is_installed(tmp_path):
    (tmp_path / "loose.py").write_text(PLUGIN)
    signer, name = Signer(), "loose.py:problem"
    seal, bundle = signer.seal(name, [str(tmp_path / "loose.py")])
    (tmp_path / "loose.py").write_text("other = 1")
    foreign_seal, foreign = Signer().seal(name, [str(tmp_path / "loose.py")])
    job = Job(0, 0, name, {}, b"", 3, 0, seal=seal)
    policy = RulesPolicy(OwnerRules(trust=[signer.public]), [])
    for altered_job, files, cause in (
        (job, foreign, "not those that were signed"),
        (replace(job, seal=replace(seal, digest=foreign_seal.digest)), foreign, "is wrong"),
        (replace(job, seal=replace(foreign_seal, signer=signer.public)), foreign, "is wrong"),
        (replace(job, plugin="os:system"), bundle, "is wrong"),
    ):
        with pytest.raises(DeliveryError, match=cause):
            policy.install(altered_job, files)
    assert not (tmp_path / "cache").exists()
    folder = policy.install(job, bundle).folder
    assert policy.find_delivered(job).folder == folder
    Path(folder, "extra.py").touch()
    assert cache.find(seal.digest) is None


@pytest.mark.parametrize("name", ["../outside.py", "/outside.py", "a/../../outside.py"])
def test_a_bundle_cannot_write_outside_its_folder(tmp_path, name):
    with pytest.raises(DeliveryError, match="outside"):
        unpack(msgspec.msgpack.encode([(name, b"")]), str(tmp_path / "inside"))


def test_a_signing_key_is_secret_and_keeps_its_format(tmp_path):
    path = tmp_path / "signer.key"
    Signer(bytes(range(32))).write(str(path))
    assert os.stat(path).st_mode & 0o077 == 0
    stored = "nagnet signing key, format 1.\r\nAAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8\r\n"
    public = Signer.read(str(path)).public
    old_mac, pasted = stored.replace("\n", ""), stored.replace(" ", "\xa0")
    for saved in (stored.encode(), stored.encode("utf-16"), old_mac.encode(), pasted.encode()):
        path.write_bytes(saved)
        assert Signer.read(str(path)).public == public
    path.write_text(stored[:-9])
    with pytest.raises(UsageError, match="damaged"):
        Signer.read(str(path))


def test_the_data_files_that_a_plugin_names_go_with_it(scene, tmp_path):
    reads = "pathlib.Path(__file__).with_name('weights.csv').read_text()\n"
    (tmp_path / "master" / "loose.py").write_text(PLUGIN + reads)
    for name in ("weights.csv", "private.csv"):
        (tmp_path / "master" / name).write_text("1,2\n")
    scene.start("--trust", scene.signer())
    scene.await_work()
    assert scene.finish() == 2
    assert [path.name for path in (tmp_path / "cache").rglob("*.csv")] == ["weights.csv"]
