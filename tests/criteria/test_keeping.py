"""Which losses are settled before an order."""

import pytest

from criteria import parse_criteria
from criteria.keeping import APT_LOSSES, APT_UPGRADE_LOSSES, losses
from cudf_parser import Declaration, Universe

APT = Universe([], {"apt-worth": Declaration("string", "")})


@pytest.mark.parametrize(
    ("universe", "text", "expected"),
    [
        (Universe(), "paranoid", None),
        (Universe(), "removed,leximax", None),
        (Universe(), "leximax", "removed"),
        (Universe(), "pareto:removed", "removed"),
        (Universe(), "+removed", "removed"),
        (Universe(), "changed,removed", "removed"),
        (APT, "paranoid", APT_LOSSES),
        (APT, "lost(required),notuptodate", APT_LOSSES),
        (APT, "setback", APT_LOSSES),
        (APT, f"{APT_LOSSES},new", None),
        (APT, f"{APT_UPGRADE_LOSSES},new", None),
    ],
)
def test_losses_come_first_unless_the_criteria_open_with_them(universe, text, expected):
    assert losses(universe, parse_criteria(text)) == (parse_criteria(expected).costs if expected else ())
