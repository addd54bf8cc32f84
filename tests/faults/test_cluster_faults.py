import sys

from harness import ROOT, run
from harness.machine import isolated


def test_a_cluster_keeps_its_promises_through_kills_pauses_cuts_and_a_lost_quorum(
    tmp_path, long_form
):
    # In namespaces of its own, so it needs no privilege and leaves nothing behind.
    tools = "ip link add switch type bridge && ip link add type veth && nft list ruleset"
    isolated("--net", setup=tools, needs="bridges, veth and nftables")
    prefix = isolated("--net", "--pid", "--kill-child", "--mount-proc")
    lab = [sys.executable, ROOT / "tests/faults/cluster_lab.py", tmp_path, 8 if long_form else 1]
    print(run(*prefix, *lab, env={"PYTHONPATH": ROOT / "tests"}, timeout=1500).stdout)
