"""The jar, installed by Maven into a repository that starts as Debian's."""

import pathlib
import re
import xml.etree.ElementTree

from harness import ROOT, run

DEBIANS = pathlib.Path("/usr/share/maven-repo")
# The tests share few cores, and start many short-lived JVMs.
QUICK = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]

PROJECT = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>test</groupId><artifactId>app</artifactId><version>1</version>
  <dependencies>{}</dependencies>
</project>"""
DEPENDENCY = """<dependency>
  <groupId>{0}</groupId><artifactId>{0}</artifactId><version>{1}</version>
</dependency>"""


def goal(plugin, name):
    """Offline, Maven cannot choose a plug-in's version."""
    versions = (DEBIANS / f"org/apache/maven/plugins/maven-{plugin}-plugin").glob("[0-9]*")
    newest = max((each.name for each in versions), key=lambda v: [*map(int, re.findall(r"\d+", v))])
    return f"org.apache.maven.plugins:maven-{plugin}-plugin:{newest}:{name}"


class Installation:
    def __init__(self, poms, folder):
        self.folder = folder
        self.env = {}
        run("cp", "-rs", DEBIANS, folder / "repository")
        dependencies = ""
        for pom in poms:
            jar = pom.with_suffix(".jar")
            self.maven(goal("install", "install-file"), f"-Dfile={jar}", f"-DpomFile={pom}")
            fields = xml.etree.ElementTree.parse(pom)
            dependencies += DEPENDENCY.format(
                fields.findtext("{*}artifactId"), fields.findtext("{*}version")
            )
        (folder / "pom.xml").write_text(PROJECT.format(dependencies))
        listing = folder / "classpath"
        resolve = goal("dependency", "build-classpath")
        self.maven("-f", folder / "pom.xml", resolve, f"-Dmdep.outputFile={listing}")
        self.classpath = listing.read_text()

    def maven(self, *words):
        repository = f"-Dmaven.repo.local={self.folder}/repository"
        env = {"MAVEN_OPTS": " ".join(QUICK)}
        done = run("mvn", "--offline", "-B", "-q", repository, *words, env=env, status=None)
        assert done.returncode == 0, done.stdout + done.stderr

    def example(self, code, folder):
        main = re.search(r"class (\w+)", code)[1]
        source = folder / f"{main}.java"
        source.write_text(code)
        options = [f"-J{option}" for option in QUICK]
        run("javac", *options, "-encoding", "UTF-8", "-cp", self.classpath, "-d", folder, source)
        # Windows has such an encoding, and the binding must not depend on it.
        legacy = "-Dfile.encoding=ISO-8859-1"
        return ["java", *QUICK, legacy, "-cp", f"{folder}:{self.classpath}", main]


def install(packages, folder):
    (pom,) = packages.resolve().glob("*.pom")
    java = Installation([pom], folder)
    java.driver = java.example((ROOT / "tests/bindings/drivers/Driver.java").read_text(), folder)
    return java
