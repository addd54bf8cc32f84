"""What is particular to Java. See also test_java_and_dotnet.py."""

import signal
import zipfile

import pytest

from harness import eventually, run
from languages import java
from pack_support import natives_named, pack

pytestmark = pytest.mark.parametrize("language", ["java"], indirect=True)

TWO_VENDORS = """class Main {
  public static void main(String[] args) throws Exception {
    String root = java.nio.file.Files.readString(java.nio.file.Path.of(args[0]));
    new leasehold.Seat("cad", root).set("device_id", "one").acquire();
    new acme_licenses.Seat("cad", root).set("device_id", "two").acquire();
    System.out.println("Licensed");
    System.in.read();
  }
}"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_seat_goes_back_at_a_signal(site, workstation, language, number):
    laptop = workstation(language, site)
    laptop.prefix = ["env", "--default-signal"]  # a background job inherits an ignored SIGINT
    app = laptop.holder()
    app.send_signal(number)
    assert (app.wait(60), site.in_use()) == (128 + number, 0)


def test_the_seat_goes_back_without_the_c_librarys_exit(site, workstation, language):
    app = workstation(language, site).holder()
    app.ask("outstay")
    app.stdin.close()
    eventually(lambda: site.in_use() == 0)
    assert app.poll() is None


def test_no_copy_of_the_library_is_left(site, workstation, language):
    laptop = workstation(language, site)
    laptop.env["JAVA_TOOL_OPTIONS"] = f"-Djna.tmpdir={laptop.home}/jna"
    laptop.holder()
    assert list((laptop.home / "jna").iterdir()) == []


def test_an_unsupported_platform_is_named(cloud, language):
    env = {"JAVA_TOOL_OPTIONS": "-Dos.arch=riscv64"}
    said = run(*language.driver, "cad", cloud.root, env=env, status=1).stderr
    assert "UnsupportedOperationException" in said and "not on Linux (riscv64)" in said


def test_two_vendors_in_one_program(site, cloud, workstation, language, packages, tmp_path):
    (pom,) = packages.resolve().glob("*.pom")
    with zipfile.ZipFile(pom.with_suffix(".jar")) as jar:
        library = jar.read("META-INF/native/leasehold/linux-x86_64/libleasehold.so.1")
    natives = natives_named("acme-licenses", library)
    out, again = tmp_path / "out", tmp_path / "again"
    files = pack("java", tmp_path, natives, "acme-licenses", "2.1.0~rc1")
    assert files == pack("java", again, natives, "acme-licenses", "2.1.0~rc1")
    both = java.Installation([out / "acme-licenses-2.1.0-rc1.pom", pom], tmp_path)
    app = workstation(language, site).start(*both.example(TWO_VENDORS, tmp_path), cloud.root)
    assert (app.line(), site.in_use()) == ("Licensed", 2), app.log()
    assert (app.finish(), site.in_use()) == (0, 0)
