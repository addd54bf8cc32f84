import sys

from harness import ROOT, run


def test_a_cluster_keeps_its_promises_through_kills_pauses_cuts_and_a_lost_quorum(
    tmp_path, long_form
):
    # In namespaces of its own, so it needs no privilege and leaves nothing behind.
    isolated = ["unshare", "--map-root-user", "--net", "--pid", "--kill-child", "--mount-proc"]
    lab = [sys.executable, ROOT / "tests/faults/cluster_lab.py", tmp_path, 8 if long_form else 1]
    print(run(*isolated, *lab, env={"PYTHONPATH": ROOT / "tests"}, timeout=1500).stdout)
