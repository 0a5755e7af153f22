"""The thresholds of moco's searches. They decide how fast an answer comes, and never whether it is right.

None is a time. They count conflicts, clauses or work (see `moco.sat.budget`), so that a search takes the same
path on every machine. The tests draw each of them down to 0, where tiny problems take every branch.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    # The oracle
    inline_propagations: int = 400_000
    """A SAT call that needs more propagations than this moves to a thread that can be interrupted."""
    pairwise_literals: int = 6
    """Up to so many literals, at-most-one by pairs is no larger than a ladder."""
    open_caps: int = 5
    """So many caps can be extra dimensions of a box. More are constraints like any other."""

    # Counters
    totalizer_range: int = 60_000
    """The values that a sum can take are listed only if its weights add up to no more than this."""
    totalizer_clauses: int = 200_000
    """A bound that needs more clauses of a totalizer is cheaper by a sorting network or an adder."""
    sorter_inputs: int = 12_000
    """A sorting network may have so many inputs, since a larger one takes seconds to write."""

    # Cores
    trim_conflicts: int = 1000
    """Trimming a core solves again what was just refuted, and gives up after so many conflicts."""
    long_core: int = 6
    """A core with more members than this is shrunk, since its totalizer would slow later cores."""
    hopeless_core: int = 400
    """A core with this many members is not shrunk, since trying each would cost more than it saves."""
    side_conflicts: int = 500
    """A SAT call that only improves a core or a solution gives up after so many conflicts."""
    shrink_propagations: int = 100
    """A call that shrinks a core gets so many propagations for each member, since most need few."""
    msu3_clauses: int = 1_000_000
    """MSU3 hands over to a bounding search before its totalizer fills the memory."""
    hybrid_percent: int = 70
    """MSHybrid turns to SAT-UNSAT once this share of the penalties is active, as in the BiOptSat paper."""
    boosting_conflicts: int = 20_000
    """Core boosting is only a preparation, so it stops after so many conflicts."""

    # Scalarisation
    scalarisation_conflicts: int = 10_000
    """If one weighted sum needs more conflicts than this, the search turns to counters."""
    warm_parts: int = 5
    """A new sum starts from multiples of so many earlier ones. The nearest few have nearly all to give."""
    warm_conflicts: int = 1500
    """A sum that started from earlier ones starts again without them after so many conflicts."""
    warm_conflicts_near: int = 5000
    """A sum that may end short of its minimum gets this many instead, since it is often nearly there."""
    relinking_patience: int = 20
    """Relinking gives up after so many moves in a row that come no closer to the box."""
    relinking_tries: int = 40
    """Relinking tries so many blocks of one kind. If none is free to move, the others seldom are."""
    paired_points: int = 3
    """Of the many points around a box of a front, only so many of the nearest are relinked in pairs."""
    futile_relinks: int = 8
    """Once relinking has missed more boxes than this in a row in a node, the search branches at once."""
    aimed_moves: int = 200
    """Within a gap, relinking tries only so many moves, since a near miss is good enough."""
    chord_points: int = 100
    """So many solutions are kept of each chord, which is about one for each percent of a span."""
    kept_chords: int = 300
    """So many chords are kept, since each look for a solution reads them all."""
    chord_corrections: int = 3
    """When the first chords miss the mix that they aim for, up to so many more correct them."""
    like_weights: int = 16
    """Sums whose mean weights differ by more than this factor are put on one scale."""
    kept_paths: int = 24
    """So many relinking paths are kept, since neighbouring boxes lie between the same points."""
    leximax_cases: int = 200
    """If objectives can share the maxima in more ways than this, leximax turns to counters."""
    dense_front: int = 20_000
    """A front whose ends promise more points than this is not small, so its search aims for a low gap."""
    long_span: int = 50_000
    """An objective that spans more than this has slow exact minima, so its front is not small either."""
    full_front: int = 5000
    """A front with more points than this takes long to check and print, so its search aims for a low gap."""
    front_bytes: int = 50_000_000
    """A front whose solutions take more memory than this is treated as if it had too many points."""

    # A front within a gap
    quick_front_work: int = 10_000_000
    """A small front gets this much work, about a second, to be finished before its gap is secured."""
    secured_percent: int = 9
    """The search for the whole front waits for a gap this low, which is a little under the promised 10%."""
    early_leximax_work: int = 15_000_000
    """With four objectives or more, the leximax search gets this much work before the ends of the front."""
    beside_leximax_percent: int = 20
    """While a front's leximax optimum is sought, the rounds get this much of the work."""
    low_gap_percent: int = 2
    """Once a round's gap is below this, the points so far tell how many the whole front has."""
    thin_front: int = 3000
    """If a low gap's points promise a front of no more points than this, it is searched whole after all."""
    seed_work: int = 2_000_000
    """After this much work, an end of the front need not be exact."""
    seed_parts: int = 200
    """An inexact end of the front may miss a large value by one part in so many."""
    first_gap_percent: int = 25
    """The first round's gap is at least this, so that it needs only a few points."""
    round_percent: int = 80
    """With no wanted gap, each round aims for this much of the last one's gap."""
    inside_percent: int = 75
    """A box is searched for a solution if a mix of known points lies this much of the margin inside it."""
    accepted_percent: int = 25
    """A solution settles a box only if it lies this much of the margin inside it."""
    depth_percent: int = 70
    """A chord's solution is taken at once if it lies this much as deep in the box as the mix."""
    separation_percent: int = 60
    """Small factors replace the best ones if they keep this much of the distance from points to box."""
    slack_percent: int = 30
    """Within a gap, a sum may end short of its minimum by this much of the margin."""

    # The linear relaxation
    varied_weights: int = 32
    """A sum's weights count as large only if more than this many of them differ."""
    large_weight: int = 1000
    """A sum's weights count as large only if one is over this many times their greatest common divisor."""
    short_group: int = 7
    """Branch and bound leads only if most penalties lie in at-most-one groups that are longer than this."""
    rounding_per_clause: int = 50
    """Where branch and bound leads, its head start grows by this much work for each clause."""
    enough_gain_percent: int = 10
    """A split is taken at once if it raises a node's bound by over this share of the way to the cutoff."""
    tried_splits: int = 2
    """After a split that gains too little, up to this many more are tried, and the best is taken."""
    scope_percent: int = 85
    """A branch gets its own linear program once no more than this share of its program's values is left."""
    kept_programs: int = 12
    """So many linear programs stay in memory, at a few megabytes each. Any other is solved from scratch."""

    # The published Pareto methods
    seed_conflicts: int = 3_000
    """Each seed gets so many conflicts, since seeds must leave the method its time."""
    balancing_seeds: int = 2
    """So many seeds each double the weight of the largest value. Later ones would mostly repeat a point."""

    # The portfolio
    head_start: int = 700_000
    """The leader has this much work to itself, about a tenth of a second. Most searches end within it."""
    head_start_per_clause: int = 150
    """The head start grows by this much for each clause, since a rival must load them all first."""
    twin_start: int = 10_000_000
    """A rival that repeats the leader's groundwork, or gets little work, starts only after this much work."""
    turn: int = 500_000
    """The leader and its rival exchange news after this much work, which is long beside an exchange."""
    turns_to_double: int = 24
    """A later turn is the work so far divided by this, so that a long SAT call is seldom cut into slices."""
    many_penalties: int = 1000
    """Objectives with more penalties than this, taken together, make slow counters."""
    work_per_conflict: int = 3300
    """Clauses count as hard, so that counters are the rival, if a conflict comes once in this much work."""
    small_share: int = 10
    """A rival that is unlikely to win gets this percentage of the leader's work."""


DEFAULT = Tuning()
