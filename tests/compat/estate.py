"""A vendor and a customer who have been at work for nine days, and so have some of everything."""

import time

from harness import call, eventually, free_port
from harness.providers import GitHub
from harness.vendor import DAY, STRIPE_CONFIG, AdminApi, Inbox, Stripe, pass_time

GITHUB_TOKEN = "ghp_onlyForTests0123456789"
RULES = "GROUP design ann bob\nMAX 3 cad GROUP design\nEXCLUDE cad USER mallory\nNOLOG IN\n"
TERMS = {
    "seats": 4,
    "plan": "team",
    "feature": ["render", "export=pdf"],
    "quota": ["pages=10", "calls=9/day"],
    "borrow_days": 30,
    "trial_days": 30,
    "trial_uses": 1,
    "email": "buyer@example.com",
    "owner": "Åsa Öberg",
    "company": "Acme Ltd",
    "price": "49.00 EUR",
    "notes": "Pays late",
}


class Estate:
    """The site is behind an air gap, so nothing passes between the two unless a test sends it."""

    def __init__(self, world, build, encrypt_keys=False):
        """Encrypted keys make each of the cloud's commands slow, as they are meant to."""
        self.world = world
        self.build = build
        self.clock = world.clock()
        self.to_noon = (DAY // 2 - time.time()) % DAY  # so that no day ends during a test
        self.clock.set(seconds=self.to_noon)
        self.callback_url = f"http://127.0.0.1:{free_port()}/license/revoke-callback"
        self.open_cloud(encrypt_keys)
        self.open_site()
        self.sell()
        self.offboard()
        self.work()

    def open_cloud(self, encrypt_keys):
        world = self.world
        self.inbox = Inbox(world).start()
        self.github = world.enter_context(GitHub())
        config = f"{self.inbox.config}{STRIPE_CONFIG}"
        config += f"[offboarding]\nenabled = true\n{self.github.config}"
        options = []
        if encrypt_keys:
            passphrase = world.new_path("passphrase")
            passphrase.write_text("correct horse\n")
            config = f'passphrase_file = "{passphrase}"\n{config}'
            options = ["--passphrase-file", passphrase]
        self.cloud = world.cloud(*options, clock=self.clock, programs=self.build.bin)
        self.cloud.configure(config).run("rotate-key")
        self.cloud_api = AdminApi(self.cloud.start())
        self.stripe = Stripe(self.cloud, self.clock)

    def open_site(self):
        self.license = self.cloud.issue(**TERMS)
        self.site = self.world.site(self.cloud, self.clock, self.build.bin)
        self.site.set_rules(RULES)
        self.site.by_file(self.cloud, "pair", self.license["license_key"])
        self.site_api = AdminApi(self.site)

    def sell(self):
        cloud, stripe = self.cloud, self.stripe
        self.revoked = cloud.issue(product="sim", site=self.site.status()["site_id"])
        self.site.by_file(cloud, "sync")
        cloud.run("revoke", self.revoked["license_id"], "--reason", "Unpaid")
        cloud.run("suspend", cloud.issue(org="late")["license_id"], "--reason", "Late")
        cloud.issue(org="gone", until="2020-01-01")
        cloud.issue(org="friend", until="never")
        self.device_license = cloud.issue(org="solo", seats=1, single_device=True, feature="render")
        for machine in ("first", "second"):
            assert self.validate_device(machine)["valid"]
        self.first_invoice = stripe.invoice(stripe.now() + 90 * DAY)
        self.subscription = stripe.send(stripe.checkout(), self.first_invoice).json
        self.order_with_a_problem("cs_2")

    def order_with_a_problem(self, name):
        sale = {"id": name, "mode": "payment", "subscription": None, "payment_link": "plink_1"}
        assert self.stripe.send(self.stripe.checkout(**sale))["problem"]

    def offboard(self):
        """One customer has left, and the credential of another is still on record."""
        self.github.tokens = {GITHUB_TOKEN + org for org in ("left", "leaving")}
        self.leaving = self.cloud.issue(org="leaving")
        left = self.cloud.issue(org="left")
        for org in ("left", "leaving"):
            words = ["--org", org, "--provider", "github", "--target", "ci", "--token-file", "-"]
            self.cloud.run("add-credential", *words, stdin=GITHUB_TOKEN + org)
        self.cloud.run("revoke", left["license_id"], "--reason", "Contract ended")
        eventually(lambda: self.cloud_api("ledger")["entries"])

    def work(self):
        site = self.site
        self.lease_id = site.validate("ws1", user="ann", session_id="secret", count=2)["lease_id"]
        assert site.validate("ws2", user="mallory").outcome == (403, "denied")
        assert site.validate("ws3", user="bob").status == site.release("ws3").status == 200
        pass_time(self.cloud, self.clock, days=9, seconds=self.to_noon)
        site.by_file(self.cloud, "sync")
        self.flagged_license()
        assert site.validate("laptop", user="kim", borrow_for=14 * DAY).status == 200
        assert site.seat_call("/trial/validate", "guest").status == 200
        assert site.seat_call("/license/usage", "ws1", metric="pages", value=7).status == 200
        self.wait_for_outbox()

    def flagged_license(self):
        """Gives a license's id and its review flag's. Its site has a clock that is days behind."""
        config = f'[sync]\ncallback_url = "{self.callback_url}"\n'
        site = self.world.paired_site(self.cloud, config=config, programs=self.build.bin)
        site.run("sync")
        site.stop()
        return site.license["license_id"], self.cloud.show(site.license)["flags"][0]["id"]

    def validate_device(self, machine):
        body = {"key": self.device_license["license_key"], "machineId": machine}
        return call(self.cloud.url + "/api/license/validate", body)

    def wait_for_outbox(self):
        eventually(lambda: all(x["state"] != "waiting" for x in self.cloud_api("outbox")["items"]))
