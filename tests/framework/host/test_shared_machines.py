"""Quotas and load, on made-up machines."""

from types import SimpleNamespace

import pytest

from nagnet.host import cores, gauges

V1 = "cpu.cfs_quota_us", "cpu.cfs_period_us"


@pytest.mark.parametrize(
    ("own_groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/slurm/job", {"cpu.max": "max 100000", "slurm/job/cpu.max": "200000 100000"}, 2),
        ("0::/slurm/job", {"slurm/cpu.max": "400000 100000", "slurm/job/cpu.max": "max 1"}, 4),
        (
            "4:cpu,cpuacct:/job",
            {f"cpu,cpuacct/job/{V1[0]}": "50000", f"cpu,cpuacct/job/{V1[1]}": "100000"},
            1,
        ),
        ("4:cpu,cpuacct:/docker/abc", {f"cpu/{V1[0]}": "500000", f"cpu/{V1[1]}": "100000"}, 5),
        ("4:cpu:/job", {f"cpu/job/{V1[0]}": "-1", f"cpu/job/{V1[1]}": "100000"}, 16),
        ("3:memory:/job\n0::/", {"job/cpu.max": "100000 100000"}, 16),
        ("", {"cpu.max": "garbage"}, 16),
    ],
)
def test_a_quota_is_found_in_either_version_and_any_group_above(
    tmp_path, monkeypatch, own_groups, files, expected
):
    for name, text in {**files, "own": own_groups}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(cores, "GROUPS", str(tmp_path))
    monkeypatch.setattr(cores, "OWN_GROUPS", str(tmp_path / "own"))
    monkeypatch.setattr(cores, "allowed_cpus", lambda: set(range(16)))
    assert cores.usable_cores() == expected


@pytest.mark.parametrize(
    ("allowed", "quota", "busy", "expected"),
    [
        (range(2), 2, range(2, 16), 0),
        (range(2), 2, range(1, 16), 1),
        (range(16), 2, range(10), 0),
        (range(16), 2, range(15), 1),
    ],
)
def test_only_load_that_takes_from_this_process_counts(monkeypatch, allowed, quota, busy, expected):
    def cpu_times(percpu):
        return [SimpleNamespace(user=now * (cpu in busy), nice=0, system=0) for cpu in range(16)]

    monkeypatch.setattr("psutil.cpu_times", cpu_times)
    monkeypatch.setattr(gauges, "monotonic", lambda: now)
    monkeypatch.setattr(gauges, "allowed_cpus", lambda: set(allowed))
    gauge = gauges.LoadGauge(quota)
    for now in range(100):  # noqa: B007
        load = gauge.read([])
    assert load == pytest.approx(expected, abs=0.01)
