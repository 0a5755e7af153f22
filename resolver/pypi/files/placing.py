"""Which entries stay in a rewritten lock, and where a new one goes."""

from collections.abc import Mapping, Sequence, Set


def place_of(name: str, names: Sequence[str]) -> int:
    """The place that leaves the fewest names out of order. An empty name stands for a comment or the like."""
    named = [at for at, each in enumerate(names) if each]
    if not named:
        return len(names)
    best, fewest, inversions = named[0], 0, 0
    for at in named:
        inversions += 1 if names[at] > name else -1
        if inversions <= fewest:
            best, fewest = at + 1, inversions
    return best


def needed_elsewhere(parents: Mapping[str, Set[str]], others: Set[str]) -> set[str]:
    """Of the pins that have these `parents`, those that other platforms' pins need, however indirectly."""
    needed: set[str] = set()
    while more := {name for name in parents.keys() - needed if parents[name] & (others | needed)}:
        needed |= more
    return needed
