"""Whether this machine gets a phased update yet. We draw apt's random number, so both give one answer."""

from collections.abc import Sequence

from resolver.debian.machine.settings import Settings
from resolver.debian.reading.record import Record

_WORD = 0xFFFFFFFF
_MODULUS = 2**31 - 1


def must_wait(update: Record, between: Sequence[Record], machine_id: str, settings: Settings) -> bool:
    """`between` are the versions above the installed one, up to the update. A security fix never waits."""
    percentage = update.stanza.integer("Phased-Update-Percentage")
    if settings.phased_updates == "always" or percentage >= 100:
        return False
    if any(_is_security_fix(record) for record in between):
        return False
    if settings.phased_updates == "never":
        return True
    return bool(machine_id) and draw(f"{update.source}-{update.source_version}-{machine_id}") > percentage


def _is_security_fix(record: Record) -> bool:
    return any(release.suite.endswith("-security") for release in record.releases)


def draw(seed: str) -> int:
    """A number from 0 to 100, as GNU's C++ library draws it from a `minstd_rand` with this `seed_seq`."""
    state = _seed_words(seed.encode())[3] % _MODULUS or 1
    share = (_MODULUS - 2) // 101
    while True:
        state = state * 48271 % _MODULUS
        if state - 1 < 101 * share:
            return (state - 1) // share


def _seed_words(seed: bytes) -> list[int]:
    """`seed_seq::generate` of the C++ standard, for the four words that the engine asks for."""
    words = [0x8B8B8B8B] * 4
    rounds = max(len(seed) + 1, 4)
    for step in range(rounds):
        here, second, third, last = ((step + offset) % 4 for offset in range(4))
        mixed = 1664525 * _fold(words[here] ^ words[second] ^ words[last])
        added = mixed + (here + sum(seed[step - 1 : step]) if step else len(seed))
        words[second] = (words[second] + mixed) & _WORD
        words[third] = (words[third] + added) & _WORD
        words[here] = added & _WORD
    for step in range(rounds, rounds + 4):
        here, second, third, last = ((step + offset) % 4 for offset in range(4))
        mixed = 1566083941 * _fold((words[here] + words[second] + words[last]) & _WORD) & _WORD
        words[second] ^= mixed
        words[here] = (mixed - here) & _WORD
        words[third] ^= words[here]
    return words


def _fold(word: int) -> int:
    return word ^ (word >> 27)
