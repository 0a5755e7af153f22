"""Criteria text to an order over measures. A measure counts an installation and states its penalties."""

from criteria.language.parser import parse_criteria, parse_measure
from criteria.measure import Measure, Scene
from criteria.measures.sums import PackageSum
from criteria.order import Criteria

__all__ = ["Criteria", "Measure", "PackageSum", "Scene", "parse_criteria", "parse_measure"]
