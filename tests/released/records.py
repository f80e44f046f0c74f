"""The folders in which `scripts/keep_format.py` has recorded the releases."""

from pathlib import Path

import pytest

# Each is named after its stored format, and all but the first after its commit too.
RELEASES = sorted(path.parent for path in (Path(__file__).parents[1] / "formats").glob("*/interface.json"))


def each_release_with(name):
    """Runs a test for each release that has recorded this file."""
    releases = [release for release in RELEASES if (release / name).exists()]
    return pytest.mark.parametrize("release", releases, ids=lambda release: release.name)


each_release = each_release_with("interface.json")
