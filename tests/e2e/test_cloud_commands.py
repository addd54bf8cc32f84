"""The vendor's command line."""

import re

import pytest

from harness.world import flags


@pytest.fixture
def cloud(world):
    return world.cloud("--key-prefix", "acme")


def test_a_key_is_shown_once(cloud):
    license = cloud.issue()
    assert re.fullmatch(r"ACME(-[A-HJ-NP-Z2-9]{5}){4}", license["license_key"])
    shown = cloud.run("show", license["license_id"]).stdout + cloud.run("list", "--json").stdout
    assert license["masked_key"] in shown and license["license_key"] not in shown


def test_every_option_reaches_the_terms(cloud):
    numbers = {
        "grace_days": 365,
        "expiry_grace_days": 0,
        "lock_after_days": 3,
        "overage_percent": 20,
        "borrow_days": 7,
        "trial_days": 14,
        "trial_uses": 5,
        "cluster_size": 3,
    }
    license = cloud.issue(
        **numbers,
        until="never",
        from_="2030-02-01",
        counting="user",
        max_lease_ttl="10m",
        no_early_return=True,
        feature=["render", "tier=a=b"],
        quota=["pages=500", "calls=9/day"],
    )
    expected = {
        **numbers,
        "valid_from": "2030-02-01T00:00:00Z",
        "valid_until": None,
        "counting": "user",
        "max_lease_ttl": 600,
        "early_return": False,
        "features": {"render": True, "tier": "a=b"},
        "quotas": {
            "pages": {"limit": 500, "per_day": False},
            "calls": {"limit": 9, "per_day": True},
        },
    }
    assert expected.items() <= cloud.show(license).items()
    changed = cloud.change(license, seats=9, feature="mesh", remove_feature="tier")
    expected.update(seats=9, features={"render": True, "mesh": True})
    assert expected.items() <= changed.items()


@pytest.mark.parametrize(
    "mistake",
    [
        {"seats": "0"},
        {"seats": "many"},
        {"until": "31/12/2030"},
        {"until": "2030-02-30"},
        {"grace_days": "-1"},
        {"counting": "host"},
        {"product": ""},
        {"org": "a\nb"},
        {"quota": "pages"},
        {"email": "nobody"},
        {"max_lease_ttl": "1s"},
    ],
)
def test_a_wrong_option_is_named(cloud, mistake):
    options = {"org": "a", "product": "cad", "seats": 1, "until": "never", **mistake}
    assert flags(mistake)[0] in cloud.run("issue", *flags(options), status=2).stderr
    assert cloud.json("list")["licenses"] == []


def test_changes_are_audited_and_a_revocation_is_final(cloud):
    license_id = cloud.issue()["license_id"]
    assert "shorten" in cloud.run("extend", license_id, "--until", "2031-01-01", status=1).stderr
    cloud.run("suspend", license_id, "--reason", "Late")
    cloud.run("resume", license_id)
    cloud.run("revoke", license_id, "--reason", "Unpaid")
    assert "final" in cloud.run("resume", license_id, status=1).stderr
    assert "no license" in cloud.run("revoke", "lic_0", status=1).stderr
    trail = [(row["action"], row["reason"]) for row in cloud.json("audit")["entries"]]
    assert trail == [("issued", ""), ("suspended", "Late"), ("resumed", ""), ("revoked", "Unpaid")]


def test_init_never_replaces_a_root(cloud):
    root = cloud.root.read_text()
    assert "already exists" in cloud.run("init", status=1).stderr
    assert cloud.root.read_text() == root


def test_sync_history_is_pruned_after_90_days(world):
    clock = world.clock()
    cloud = world.cloud(clock=clock)
    site = world.paired_site(cloud, clock=clock)
    for days, kept in [(89, 2), (91, 2), (92, 3)]:
        clock.set(days=days)
        site.by_file(cloud, "sync")
        assert len(cloud.show(site.license)["syncs"]) == kept
    assert len(cloud.show(site.license)["pairings"]) == 1
