"""Licenses into and out of spreadsheets."""

import csv
import io
import json

import pytest

from harness import call
from harness.vendor import AdminApi, Inbox

HEADER = "org_id,product,seats,valid_until"


@pytest.fixture
def cloud(world):
    return world.cloud()


def licenses(cloud):
    return [{**license, "created_at": None} for license in cloud.json("list")["licenses"]]


def import_text(cloud, text, *options, status=0):
    return cloud.run("import", "-", *options, stdin=text, status=status)


def test_an_export_imports_into_a_fresh_cloud_with_the_same_terms_and_keys(world, cloud):
    cloud.issue(
        company='=SUM(1;2), "Zoë"',
        notes="-first\nsecond",
        email="a@example.com",
        price="1.200,50 €",
        until="2040-06-01T12:30:00Z",
        feature=["render", "formats=pdf;svg", "off=false"],
        quota=["disk=5", "jobs=1000/day"],
        counting="user",
        no_early_return=True,
        max_lease_ttl="90s",
        grace_days=0,
    )
    device = cloud.issue(org="007", until="never", single_device=True, feature=["a", "b=1"])
    cloud.issue(until="2020-01-01")
    for action in ("suspend", "revoke"):
        cloud.run(action, cloud.issue()["license_id"], "--reason", "@Unpaid")
    text = cloud.run("export").stdout
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert not any(cell.startswith(("=", "-", "@")) for cell in cells)
    assert device["license_key"] not in text

    fresh = world.cloud().start()
    import_text(fresh, text)
    assert licenses(fresh) == licenses(cloud)
    body = {"key": device["license_key"], "machineId": "a"}
    assert call(fresh.url + "/api/license/validate", body)["valid"]
    assert "0 created, 0 updated, 5 unchanged" in import_text(fresh, text).stdout


def test_whatever_was_done_to_a_license_its_export_imports(world, cloud):
    id, api = cloud.issue()["license_id"], AdminApi(cloud.start())
    cloud.run("change", id, "--seats", 0)
    assert api(f"licenses/{id}/change", {"org_id": " "}).status == 400
    assert api(f"licenses/{id}/suspend?reason={'%ff' * 300}", {}).status == 400
    assert api(f"licenses/{id}/suspend?reason=%ff%1b", {})["status_reason"] == r"\xff\x1b"
    text, fresh = cloud.run("export").stdout, world.cloud()
    too_long = text.replace(r"\xff", "x" * 1024)
    assert "column status_reason" in import_text(fresh, too_long, status=1).stderr
    import_text(fresh, text.replace(r"\x1b", "\x1b"))
    assert licenses(fresh) == licenses(cloud)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_reads_what_spreadsheets_save(cloud, encoding):
    rows = [
        "Customers, by name, in 2030;;;;",
        ";;;;",
        " Organisation ;PRODUCT;Seats;Valid Until;Notes;Region",
        "Müller;cad;1 200;31.12.2099;a, b, c, d, e, f, g, h;North",
        "",
    ]
    file = cloud.folder / "saved.csv"
    file.write_bytes("\r\n".join(rows).encode(encoding))
    warnings = cloud.run("import", file).stderr
    assert "'Region' is not known" in warnings
    assert ("Windows-1252" in warnings) == (encoding == "cp1252")
    (license,) = licenses(cloud)
    terms = (license["org_id"], license["seats"], license["valid_until"])
    assert terms == ("Müller", 1200, "2099-12-31T23:59:59Z")


def test_every_problem_is_placed_and_nothing_is_stored(cloud):
    rows = [HEADER + ",Start", "good,cad,1,never", "", "a,,-1,01/02/2099", "b,cad,0,never"]
    rows += ["c,cad,1,2090-01-01,2095-01-01", "d,cad,1,never,,surplus"]
    errors = import_text(cloud, "\n".join(rows), status=1).stderr
    assert [line.split(":")[0].strip() for line in errors.splitlines()[1:]] == [
        "row 4, column product",
        "row 4, column seats",
        "row 4, column valid_until",
        "row 5, column seats",
        "row 6, column valid_until",
        "row 7, column 6",
    ]
    assert "could be read two ways, as 2099-02-01 or 2099-01-02" in errors
    assert "column seats: the header lacks" in import_text(cloud, "org,product", status=1).stderr
    assert licenses(cloud) == cloud.json("audit")["entries"] == []


def test_a_dry_run_stores_nothing_and_keys_are_mailed_only_if_asked(world, cloud):
    inbox = Inbox(world).start()
    cloud.configure(inbox.config).start()
    text = HEADER + ",email\nacme,cad,2,01/02/2099,a@example.com\n"
    options = ["--date-order", "dmy", "--json"]
    (row,) = json.loads(import_text(cloud, text, *options, "--dry-run").stdout)["licenses"]
    assert row["valid_until"] == "2099-02-01T23:59:59Z" and "license_key" not in row
    assert AdminApi(cloud)("import?date_order=dmy&dry_run=ture", text).status == 400
    assert licenses(cloud) == []
    import_text(cloud, text, *options)
    (row,) = json.loads(import_text(cloud, text, *options, "--mail-keys").stdout)["licenses"]
    assert (inbox.key(), len(cloud.json("outbox")["items"])) == (row["license_key"], 1)


def test_an_edited_export_changes_licenses_only_when_allowed(cloud):
    cloud.issue(feature=["render", "export"], notes="Old", plan="team")
    text = cloud.run("export").stdout.replace("export; render", "export").replace("Old", "")
    assert "row 2, column license_id" in import_text(cloud, text, status=1).stderr
    import_text(cloud, text, "--update")
    (license,) = licenses(cloud)
    assert (license["features"], license["notes"], license["plan"]) == (
        {"export": True},
        "",
        "team",
    )
