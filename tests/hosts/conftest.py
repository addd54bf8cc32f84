"""The client's tarballs are built once, and apps are built from them with Debian 11's compiler."""

import pathlib
import shutil

import pytest

from client_support import Laptop
from harness import ROOT, run
from harness.roots import enter, unpacked_root

PROGRAMS = pathlib.Path(__file__).with_name("programs")


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="thousands of runs of each kind")


@pytest.fixture(scope="session")
def kit(tmp_path_factory):
    """A folder with both tarballs unpacked, as x86_64/ and aarch64/, and the programs' sources."""
    folder = tmp_path_factory.mktemp("kit")
    run(ROOT / "dev", "package", "--format", "tar", "--out", folder / "out", timeout=3600)
    for architecture in "x86_64", "aarch64":
        (tarball,) = folder.glob(f"out/leasehold-client-*-linux-{architecture}.tar.gz")
        run("tar", "-xf", tarball, "-C", folder)
        (folder / tarball.name.removesuffix(".tar.gz")).rename(folder / architecture)
    shutil.copytree(PROGRAMS, folder, dirs_exist_ok=True)
    return folder


BUILD = """
cd /mnt
export PKG_CONFIG_PATH=/mnt/x86_64/lib/pkgconfig
shared="$(pkg-config --cflags --libs leasehold) -Wl,-rpath,\\$ORIGIN/x86_64/lib"
static=$(pkg-config --cflags --libs leasehold-static)
for kind in shared static; do
  gcc app.c ${!kind} -o app-$kind
  gcc stress.c ${!kind} -pthread -o stress-$kind
  gcc -shared -fPIC plugin.c ${!kind} -o plugin-$kind.so
done
gcc unloader.c -pthread -ldl -o unloader

lib=/usr/lib/x86_64-linux-gnu
host="g++ -rdynamic old_host.cpp -Wl,--disable-new-dtags,-rpath,\\$ORIGIN/old -lcurl -ldl -pthread"
$host -lssl -lcrypto -o host-shared-openssl
$host -Wl,--whole-archive $lib/lib{ssl,crypto}.a -Wl,--no-whole-archive -o host-static-openssl
mkdir old
cp $(ldd host-shared-openssl | grep -o ' /[^ ]*' |
  grep -Ev '/(libc|libm|libdl|libpthread|libresolv|librt)\\.so') old/
"""


@pytest.fixture(scope="session")
def apps(kit):
    """The kit with its programs built. The hosts' libraries, all but glibc, are in old/."""
    tools = "bash coreutils grep g++ libc-bin pkg-config libssl-dev libcurl4-openssl-dev"
    run(*enter(unpacked_root("bullseye", tools), kit), "bash", "-ec", BUILD, timeout=900)
    return kit


@pytest.fixture
def site(world, cloud, kit):
    """It has room for every run, and HTTPS as localhost with the certificate kit/site.pem."""
    pem, key = kit / "site.pem", kit / "site.key"
    run(
        *"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=x".split(),
        *("-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1", "-keyout", key, "-out", pem),
    )
    config = f'[tls]\ncertificate_file = "{pem}"\nkey_file = "{key}"\n'
    terms = {"seats": 100_000, "counting": "session", "quota": "pages=500"}
    return world.paired_site(cloud, "--lease-ttl", "3s", config=config, **terms)


@pytest.fixture
def settings(world, cloud, site, kit):
    """The variables for a program that runs outside any root, by scheme."""

    def variables(scheme, host="localhost"):
        laptop = Laptop(world, cloud, f"{scheme}://{host}:{site.port}", ca_file=kit / "site.pem")
        return {**laptop.env, "TEST_ROOT": cloud.root.read_text()}

    return variables
