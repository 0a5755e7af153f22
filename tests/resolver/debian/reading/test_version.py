import random
import subprocess
from itertools import pairwise

import pytest

from resolver.debian.reading.version import version_key


def test_the_order_is_dpkgs(peer):
    rng = random.Random(1)
    pieces = ["0", "00", "1", "01", "9", "10", "a", "Z", "~", "~~", ".", "+", "9" * 30]

    def part(least):
        return "".join(rng.choices(pieces, k=rng.randint(least, 3)))

    versions = [
        rng.choice(["", "", "0:", "2:", "10:"]) + rng.choice("01") + part(0) + rng.choice(["", f"-{part(1)}"])
        for _ in range(300)
    ]
    for lower, higher in pairwise(sorted([*versions, "1-1-1", "1:1:1", "1-1-0"], key=version_key)):
        relation = "eq" if version_key(lower) == version_key(higher) else "lt"
        done = subprocess.run([peer("dpkg"), "--compare-versions", lower, relation, higher])
        assert done.returncode == 0, (lower, relation, higher)


def test_the_landmarks_of_debian_policy():
    ordered = ["1~~", "1~~a", "1~", "1-0~", "1", "1-1", "1a", "1+", "1.2", "1.10", "1:0"]
    assert all(version_key(lower) < version_key(higher) for lower, higher in pairwise(ordered))


@pytest.mark.parametrize("twin", ["0:1.0", "1.00", "01.0-0", "1."])
def test_equal_versions_share_a_key(twin):
    assert version_key(twin) == version_key("1.0")
