"""Writes the pinned jar list of a Neo4j version: `python scripts/pin_neo4j.py 5.26.30`. Needs `mvn`."""

import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PINS_FOLDER = Path(__file__).resolve().parents[1] / "reldc_neo4j" / "localdb" / "pins"
POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>local</groupId><artifactId>pins</artifactId><version>0</version>
  <dependencies>
    <dependency><groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{}</version></dependency>
  </dependencies>
</project>"""
# group:artifact:jar[:classifier]:version:scope:path, then perhaps a module name.
LISTED_JAR = re.compile(r"^ +([^:]+):([^:]+):jar:(?:([^:]+):)?([^:]+):(?:compile|runtime):(.+?\.jar)", re.M)


def resolve(version: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pom.xml").write_text(POM.format(version), encoding="utf-8")
        subprocess.run(
            [
                shutil.which("mvn") or "mvn",
                "--batch-mode",
                "--quiet",
                "--strict-checksums",
                "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:list",
                "-DincludeScope=runtime",
                "-DoutputAbsoluteArtifactFilename=true",
                "-DoutputFile=jars.txt",
            ],
            cwd=folder,
            check=True,
        )
        return Path(folder, "jars.txt").read_text(encoding="utf-8")


def main(version: str) -> None:
    pins = []
    for group, artifact, classifier, jar_version, path in sorted(LISTED_JAR.findall(resolve(version))):
        coordinate = ":".join(filter(None, (group, artifact, jar_version, classifier)))
        pins.append(f"{hashlib.sha256(Path(path).read_bytes()).hexdigest()}  {coordinate}\n")
    header = f"# Made by scripts/pin_neo4j.py {version}: SHA-256, group:artifact:version[:classifier]\n"
    (PINS_FOLDER / f"{version}.txt").write_text(header + "".join(pins), encoding="utf-8", newline="\n")
    print(f"Pinned {len(pins)} jars.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
