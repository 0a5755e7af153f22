"""The thresholds of moco's searches. They decide how fast an answer comes, and never whether it is right.

None is a time. They count conflicts, clauses or work (see `moco.sat.budget`), so that a search takes the same
path on every machine. The tests draw each of them down to 0, where tiny problems take every branch.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    # The oracle
    inline_propagations: int = 400_000
    """Some tens of milliseconds. A SAT call that needs more moves to a thread that can be interrupted."""
    pairwise_literals: int = 6
    """Up to here, at-most-one by pairs is no larger than a ladder."""
    open_caps: int = 5
    """So many caps can be extra dimensions of a box. More are constraints like any other."""

    # Counters
    totalizer_range: int = 60_000
    """The largest total weight whose attainable values are worth listing."""
    totalizer_clauses: int = 200_000
    """A bound that needs more clauses of a totalizer is cheaper by a sorting network or an adder."""
    sorter_inputs: int = 12_000
    """A sorting network over more takes seconds to write."""
    growing_rounds: int = 400
    """A growing counter that has missed a literal so often counts them all."""
    growing_clauses: int = 60_000
    """So does one whose literals times its bound pass this,"""
    growing_range: int = 20_000
    """or whose weights add up to this, since a totalizer is then the wrong encoding."""
    locality_penalties: int = 300
    """Ordering fewer inputs of a counter does not repay the import of numpy."""
    locality_dimensions: int = 24
    """Enough for random positions to keep unrelated variables apart."""
    locality_hops: int = 2
    """More would draw all that shares a common library to one spot."""
    locality_leaf: int = 8
    """The order within so few inputs makes no difference."""
    locality_iterations: int = 4
    """Of the power method. The direction of a split need only be roughly right."""

    # Cores
    core_windows: tuple[int, ...] = (64, 512)
    """Most cores are local, so OLL looks among so many assumptions before it passes them all."""
    trim_conflicts: int = 1000
    """Trimming solves again what was just refuted. If that is not quick, it is not worth it."""
    long_core: int = 6
    """A longer core makes a totalizer that later cores drag along, so it is shrunk,"""
    hopeless_core: int = 400
    """unless it is so long that trying each member costs more."""
    side_conflicts: int = 500
    """For a call that only strengthens a core."""
    shrink_propagations: int = 100
    """For each member of a core that is being shrunk: a spare one is mostly refused by propagation."""
    msu3_clauses: int = 1_000_000
    """MSU3 hands over to a bounding search before its totalizer fills the memory."""
    hybrid_percent: int = 70
    """Of the penalties, active when MSHybrid turns to SAT-UNSAT. The BiOptSat paper's value."""
    boosting_conflicts: int = 20_000
    """Core boosting is only a preparation, so it stops short of a hard minimum."""

    # Lexicographic
    easy_conflicts: int = 2000
    """A level that takes more may take the whole budget, so a greedy descent first finds a good solution."""
    greedy_conflicts: int = 100
    """For each penalty that the descent tries to clear,"""
    greedy_conflicts_in_all: int = 20_000
    """and for all of them."""

    # Scalarisation
    scalarisation_conflicts: int = 10_000
    """A problem on which one weighted sum needs more is not one for this method."""
    short_conflicts: int = 2000
    """With short objectives a front gives up on sums sooner, since counters are then a good way too."""
    warm_parts: int = 5
    """A new sum starts from multiples of so many earlier ones. The nearest few have nearly all to give."""
    warm_conflicts: int = 1500
    """If it then needs more, their totalizers are in its way, and it starts afresh."""
    warm_conflicts_near: int = 5000
    """A sum that may end short of its minimum is often nearly there by then, so it gets more."""
    whole_sums: int = 8
    """After so many weighted sums, a relaxation repays the rounds that it takes to learn its clauses,"""
    relaxed_clauses: int = 4000
    """unless the problem has fewer than this."""
    first_clauses: int = 8
    """Of those that one flip breaks. They are mostly enough to make the flip too dear."""
    reprobe_percent: int = 20
    """Once a relaxation has grown by so much, propagation shows enough new cores to probe again."""
    relinking_patience: int = 20
    """Moves in a row that come no closer to the box, before path relinking gives up."""
    relinking_tries: int = 40
    """If none of so many blocks of a kind is free to move, the others seldom are."""
    paired_points: int = 3
    """A front of many objectives has many points around a box. Only the nearest are relinked in pairs."""
    futile_relinks: int = 8
    """Once relinking has missed more boxes in a row in a branch, the others are mostly empty too."""
    short_relinks: int = 2
    """With short objectives a sum costs less than a miss, so even the root branches after so many."""
    aimed_moves: int = 200
    """Tries of a move in a relinking that has a margin. Most fail, and a near miss is good enough."""
    chord_points: int = 100
    """Solutions kept of each chord: about one for each percent of a span."""
    kept_chords: int = 300
    """Each look for a solution reads them all."""
    chord_corrections: int = 3
    """Further chords, when the first few miss the mix that they aim for."""
    like_weights: int = 16
    """Sums whose mean weights differ by more are on different scales, such as bytes and a count."""
    kept_paths: int = 24
    """Neighbouring boxes lie between the same points. A path takes two bits for each pair of its blocks."""
    exact_work: int = 10_000_000
    """A leximax search that has taken longer has dear sums, so it lets each end short of its minimum,"""
    room_percent: int = 100
    """by so much of what still lies between its bound and its incumbent."""
    counting_work: int = 4_000_000
    """What counters may first spend on a box before leximax branches: about as much as a few sums."""
    descent_steps: int = 20
    """A descent ends after so many steps in a row that come no closer to its box,"""
    descent_refusals: int = 150
    """or so many that have no solution, which are cheaper."""
    descent_patience: int = 3
    """Single steps that come no closer, before one is taken anyway."""
    narrow_limit: int = 64
    """A limit this close to an objective's minimum makes a short counter, which is used before a descent."""
    short_counter: int = 100_000
    """So do this few penalties times that distance."""
    counted_sums: int = 3
    """Only the weighted sums that leave a box least room are worth a counter."""
    gap_steps: int = 16
    """A weighted sum's counter rounds its weights down until the gap is under so many steps."""
    uneven_values: int = 64
    """While the incumbent is further above the bound, leximax relinks after each sum, for an early plan."""
    leximax_cases: int = 200
    """Many objectives that tie can share the maxima in more ways, and counters then do better."""
    dense_front: int = 20_000
    """A front whose ends promise more points cannot be finished, so its search aims for a low gap."""
    long_span: int = 50_000
    """So does one with an objective that spans more, whose exact minima are slow,"""
    full_front: int = 5000
    """or one that has this many points, as the time to check and print them begins to count,"""
    front_bytes: int = 50_000_000
    """or whose solutions take this much memory, which a rival needs again."""
    wide_front: int = 4000
    """One that promises more points than this is given up too, once it is clearly no mere line"""
    open_boxes: int = 120
    """and so many of its boxes are undecided. Few such fronts are finished in ten seconds."""
    look_work: int = 2_000_000
    """Between two counts of those boxes."""

    # A front within a gap
    whole_work: int = 30_000_000
    """About three seconds. A search for the whole front that takes longer may well be cut off,"""
    gap_work_percent: int = 15
    """so it then gives this much of its work to lowering the gap."""
    line_work: int = 70_000_000
    """With two objectives that starts only here, since nearly every such front is finished before."""
    low_gap_percent: int = 2
    """Once a round's gap is below this, the points so far tell how many the whole front has,"""
    thin_front: int = 3000
    """and it is searched whole after all if they promise no more."""
    seed_work: int = 2_000_000
    """An end of the front that takes more"""
    seed_parts: int = 200
    """need only be within one such part of a large value."""
    first_gap_percent: int = 25
    """The gap of the first round, at least. It needs only a few points."""
    round_percent: int = 80
    """With no wanted gap, each round has this much of the last one's. One that is cut off proves little."""
    inside_percent: int = 75
    """Where a mix of known points lies this much of the margin inside a box, seek a solution."""
    accepted_percent: int = 25
    """That solution must lie so much of the margin inside it."""
    depth_percent: int = 70
    """One in stock will do if it lies this much as deep as the mix."""
    separation_percent: int = 60
    """Of the best separation, which small factors must keep."""
    differing_percent: int = 15
    """Where the known points differ in no more of the variables, a relaxation is small enough to pay."""
    slack_percent: int = 30
    """Of the margin, by which a sum may end short of its minimum. A close hull needs fewer points,"""
    slack_work: int = 1_000_000
    """but a sum that has taken this long"""
    wide_slack_percent: int = 45
    """may end so much short."""

    # The linear relaxation
    varied_weights: int = 32
    """A sum with more distinct weights than this is searched by branch and bound,"""
    large_weight: int = 1000
    """if one of them is over so many times their greatest common divisor."""
    few_versions: int = 7
    """It leads the search if most penalties lie in at-most-one groups of more literals than this."""
    rounding_per_clause: int = 50
    """The work that it may then take to find a first solution, before a search by SAT joins it."""
    end_work: int = 3_000_000
    """For each end of a front, once it has a solution. The rounds come back to it."""
    sweep_start: int = 1_500_000
    """The work on a front's rounds after which a rival starts on them from the other end."""
    enough_gain_percent: int = 10
    """A split is taken if it raises a node's bound by more of the way to the cutoff."""
    tried_splits: int = 2
    """Otherwise so many more are tried, and the best is taken."""
    scope_percent: int = 85
    """A branch that has no more of its linear program's values left gets a program of its own."""
    kept_programs: int = 12
    """Each takes a few megabytes. One that was dropped is solved from scratch when it is needed again."""

    # The published Pareto methods
    seed_conflicts: int = 3_000
    """For each seed. They are a preparation, and must leave the method its time."""
    balancing_seeds: int = 2
    """Each doubles the weight of the largest value. Later ones mostly repeat a point."""

    # The portfolio
    head_start: int = 700_000
    """Work, about a tenth of a second, that the first method has to itself. Most searches end within it."""
    head_start_per_clause: int = 150
    """More for a large problem, whose rival would take as long just to load it."""
    twin_start: int = 10_000_000
    """A second or so. A rival of the same kind repeats the first's groundwork, so it pays only later."""
    turn: int = 500_000
    """Work between two exchanges: short beside a budget, and long beside the cost of one."""
    turns_to_double: int = 24
    """Later turns grow with the work done, so that a long SAT call is seldom cut into slices."""
    many_penalties: int = 1000
    """Counters over more are slow, so the rival is one that needs none,"""
    work_per_conflict: int = 3300
    """unless conflicts have come this often. Even on hard package problems they are rarer."""
    small_share: int = 10
    """The percentage of work for a lexicographic rival, which does need counters, where they are slow."""
    large_share: int = 400
    """And for any such rival where nearly every weight differs, which weighted sums bear worst."""


DEFAULT = Tuning()
