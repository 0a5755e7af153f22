"""Sizes as people write them, in the decimal units that apt prints: 2.5 MB is 2,500,000 bytes."""

import re

from criteria.measure import Measure
from criteria.measures.sums import PropertySum
from cudf_parser import InputError

_PROPERTY_UNITS = {"installedsize": 1024, "downloadsize": 1}  # Debian's Installed-Size is in KiB
_MEASURE_UNITS = {"added_space": 1, "download_size": 1}
_PREFIXES = "kMGT"
_SIZE = r"(?i)([+-]?)([0-9]{1,30})(?:\.([0-9]{1,30}))? *(?:([kmgt])(i?))?(b?)"


def unit_of(measure: Measure) -> int | None:
    """How many bytes one unit of a measure is. `None` if it is not known to be a size."""
    if not isinstance(measure, PropertySum):
        return None
    return _MEASURE_UNITS.get(measure.name) or _PROPERTY_UNITS.get(measure.key)


def size_text(size: int, decimals: int = 1, up: bool = False) -> str:
    """So many bytes in the largest unit that leaves a whole part: `512 B`, `2.5 MB` or `-310.0 kB`.

    It is rounded to the nearest, or else `up`.
    """
    if abs(size) < 1000:
        return f"{size} B"
    for power, prefix in enumerate(_PREFIXES, 1):  # noqa: B007
        unit = 1000**power
        scaled = (abs(size) * 10**decimals + (unit - 1 if up and size > 0 else unit // 2)) // unit
        if scaled < 1000 * 10**decimals:
            break
    whole, fraction = divmod(scaled, 10**decimals)
    return f"{'-' * (size < 0)}{whole:,}{f'.{fraction:0{decimals}}' if decimals else ''} {prefix}B"


def value_text(value: int, unit: int | None, decimals: int = 1) -> str:
    """A measure's value: a size if it has a `unit`, and otherwise a plain number."""
    return f"{value:,}" if unit is None else size_text(value * unit, decimals)


def read_limit(text: str, measure: Measure) -> int:
    """A cap on a measure: a whole number in the measure's own units, or a size such as `500MB` or `1.5 GiB`.

    A size is rounded down to those units, so that no plan under the cap is larger. Raises `InputError`.
    """
    unit, found = unit_of(measure), re.fullmatch(_SIZE, text.strip(), re.ASCII)
    sign, whole, fraction, prefix, binary, byte = found.groups("") if found else ("",) * 6
    if found and not (fraction or prefix or byte):
        return int(sign + whole)
    if not (prefix or byte):
        example = ", or a size such as 500MB" if unit else ""
        raise InputError(f"the cap on {measure.name} must be a whole number{example}, not {text!r}")
    if unit is None:
        raise InputError(f"{measure.name} has no known unit, so its cap must be a whole number, not {text!r}")
    power = _PREFIXES.lower().index(prefix.lower()) + 1 if prefix else 0
    size: int = int(sign + whole + fraction) * (1024 if binary else 1000) ** power // 10 ** len(fraction)
    return size // unit
