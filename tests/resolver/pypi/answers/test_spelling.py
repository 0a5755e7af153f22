from datetime import datetime

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from resolver.pypi.answers.spelling import is_major_jump, ranges, spell
from resolver.pypi.model import File, IndexRelease


def release(text):
    """`23.1@2023` was uploaded in that year."""
    version, _, year = text.partition("@")
    file = File("lib.whl", "lib.whl", uploaded=datetime(int(year), 6, 1) if year else None)
    return IndexRelease("lib", Version(version), [file], file)


@pytest.mark.parametrize(
    ("old", "new", "major"),
    [
        ("1.9", "2.0", True),
        ("2.0", "1.9", True),
        ("1.2", "1.10.3", False),
        ("1", "1.0.1", False),
        ("0.3.1", "0.4", True),
        ("0.3.1", "0.3.9", False),
        ("0.0.3", "0.0.4", True),
        ("0.9", "1.0", True),
        ("1.4", "1!1.4", True),
        ("2022.5.18.1", "2023.7.22", False),
        ("20220524", "20231228", False),
        ("21.3@2021", "23.1@2023", False),
        ("21.3@2021", "22.10.1@2023", False),
        ("21.3", "23.1", True),
        ("0.8@2019", "20.2@2020", True),
        ("40.0@2023", "41.0@2023", True),
        ("20.1@2016", "21.0@2016", True),
    ],
)
def test_a_major_jump(old, new, major):
    assert is_major_jump(release(old), release(new)) == major


def test_a_requirement_is_spelt_as_pip_reads_it():
    given = Requirement("Zope.Interface [b, a] (<6, !=5.1, >=5) ; python_version > '3'")
    assert spell(given) == "zope-interface[a,b]>=5,!=5.1,<6"


def test_a_range_claims_no_version_that_is_left_out():
    among = [Version(str(number)) for number in range(1, 8)]
    assert ranges([*among[:3], *among[4:6]], among) == "1 to 3, 5 and 6"
