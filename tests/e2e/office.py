"""A DNS server, sites and workstations in namespaces of a test's own."""

from client_support import Laptop
from harness import eventually
from harness.machine import isolated


class Office:
    """A network with nothing but loopback, whose resolv.conf names its own DNS server."""

    def __init__(self, world):
        self.world = world
        self.cloud = world.cloud()
        self.resolver = world.new_path("resolv.conf")
        self.search("lab.example.com example.com")
        setup = f"ip link set lo up && mount --bind {self.resolver} /etc/resolv.conf"
        self.machine = Laptop(world, self.cloud)
        prefix = isolated("--net", "--mount", setup=setup)
        keeper = self.machine.start(*prefix, "sh", "-c", "echo ready; cat")
        assert keeper.line() == "ready"
        self.machine.prefix = ["nsenter", "--target", keeper.pid, "--user", "--net", "--mount"]
        self.machine.prefix.append("--preserve-credentials")
        self.dns = None

    def search(self, domains):
        self.resolver.write_text(f"nameserver 127.0.0.1\nsearch {domains}\n")

    def site(self, *options, config="", **terms):
        site = self.world.site(self.cloud).configure(config)
        site.prefix = self.machine.prefix
        site.start(*options).pair(self.cloud, self.cloud.issue(**terms))
        return site

    def publish(self, *records):
        """Each is (domain, site, priority)."""
        if self.dns:
            self.dns.kill()
            self.dns.wait()
        command = "dnsmasq --no-daemon --conf-file=/dev/null --no-resolv --no-hosts --log-queries"
        command += " --local=/#/ --host-record=licenses.example.com,127.0.0.1"
        self.dns = self.machine.start(
            *command.split(),
            *(
                f"--srv-host=_leasehold._tcp.{domain},licenses.example.com,{site.port},{priority}"
                for domain, site, priority in records
            ),
        )
        eventually(lambda: "started" in self.dns.log())

    def workstation(self, *servers, **settings):
        laptop = Laptop(self.world, self.cloud, *servers, **{"discover": "", **settings})
        laptop.prefix = self.machine.prefix
        return laptop
