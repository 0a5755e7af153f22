"""What a provider lists of a name's releases, checked against what `lazy_universe` was told to expect."""

from collections.abc import Hashable, Mapping, Sequence, Set
from numbers import Integral
from typing import Any

from cudf_parser import InputError
from cudf_parser.hooks import Restriction
from resolver.universes.release import Listing, restriction_of

RESTRICTIONS = ("unusable", "pinned_only", "last_resort")


def read_listings(
    name: str, entries: Sequence[Any], announced: Set[str]
) -> tuple[list[Hashable], Sequence[Hashable], dict[int, Restriction]]:
    """The labels, the builds if there are any, and the restrictions by index."""
    listings = [entry if type(entry) is Listing else Listing(entry) for entry in entries]
    labels, builds, properties, *flags = zip(*listings, strict=True)
    used = {kind for kind, values in zip(RESTRICTIONS, flags, strict=True) if any(values)}
    flagged = enumerate(listings) if used else ()
    restrictions = {index: found for index, each in flagged if (found := restriction_of(name, each))}
    if not all(issubclass(kind, Mapping) for kind in set(map(type, properties))):
        raise InputError(f"{name}: a Listing's properties must be a mapping")
    for key in set().union(*properties):
        used.add(key)
        for value in (stated.get(key, 0) for stated in properties):
            if not isinstance(value, (int, Integral)) or int(value) < 0:
                raise InputError(f"{name}: property {key} is {value!r}, but must be a whole number from 0 up")
    if has_builds := set(map(type, builds)) != {type(None)}:
        used.add("build")
    for word in sorted(used - announced, key=str):
        raise InputError(f"a Listing of {name} states {word}, so pass listed=[{word!r}] to lazy_universe")
    return list(labels), builds if has_builds else (), restrictions


def listed_properties(listing: Listing) -> dict[str, Any]:
    return {**listing.properties} if listing.build is None else {**listing.properties, "build": listing.build}
