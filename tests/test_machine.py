"""A container's limits, as Linux shows them."""

import pytest

from graphsim.runtime import machine

GIB = 2**30


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/", {"cpu.max": "50000 100000", "memory.max": GIB}),
        ("0::/pod/app", {"pod/cpu.max": "100000 100000", "pod/app/cpu.max": "max 100000",
                         "pod/memory.max": "max", "pod/app/memory.max": GIB}),
        ("4:memory:/docker/x\n2:cpu,cpuacct:/docker/x",
         {"cpu/cpu.cfs_quota_us": 90000, "cpu/cpu.cfs_period_us": 100000,
          "cpu/docker/cpu.cfs_quota_us": -1, "cpu/docker/cpu.cfs_period_us": 100000,
          "memory/memory.limit_in_bytes": GIB}),
    ],
)  # fmt: skip
def test_cores_and_memory_are_the_containers(own, files, tmp_path, monkeypatch):
    for name, content in {**files, "own": own}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.delenv("GRAPHSIM_THREADS", raising=False)
    assert (machine.threads(), machine.total_memory()) == (1, GIB)
