"""Finds the steps that rule out each box, by the weighted sums and branches of `moco.scalarisation`.

The best plans are known, so no time goes on finding them. A sum whose minimum lies above a box's corner rules
the box out. If a mix of solutions lies inside the box, no sum can, and a branch must part those solutions.
"""

import sys
from collections.abc import Sequence
from typing import Literal, NamedTuple

from moco import Objective, Problem
from moco.interface import Budget, Defect, Search
from moco.scalarisation.tree import Node, Tree
from moco.search.state import Infeasible
from resolver.certificate.checker import Formula, Point, within
from resolver.certificate.sums import RecordedSum, RecordingFormula


class Harden(NamedTuple):
    source: RecordedSum


class Branch(NamedTuple):
    literal: int


Step = RecordedSum | Harden | Branch | Literal["otherwise", "join", "contradiction"]


class Outline(NamedTuple):
    """A proof without its lemmas."""

    steps: Sequence[Step]
    outputs: dict[int, tuple[tuple[int, ...], int]]
    """For each literal that the formula lacks, the core that it counts, and how many it says are true."""


def find_outline(formula: Formula, order: str, boxes: list[Point], budget: Budget) -> Outline:
    """Raises `Expired`, or `Defect` if a box holds a solution."""
    objectives = [Objective([(count, each) for each, count in total.items()]) for total in formula.measures]
    start = [formula.literals[word] for word in formula.problem.installed]
    problem = Problem(len(formula.words) - 1, formula.clauses.copy(), objectives, preferred=start)
    try:
        tree = Tree(Search(problem, [range(len(objectives))], False, budget), sys.maxsize)
    except Infeasible:
        return Outline(["contradiction"], {})
    tree.formula = sums = RecordingFormula(tree.search, tree.formula.oracle, tree.totals)
    prover = _Prover(tree, hardens=order != "pareto")
    indices = range(len(objectives))
    levels = [[index] for index in indices] if order == "lex" else [list(indices)]
    for level in levels:
        if boxes:
            tree.minimise(tree.root, factors := tree.plain_sum(level))
            boxes = prover.use(tree.root, factors, boxes)
    prover.rule_out(tree.root, boxes)
    return Outline(prover.needed_steps(), sums.store.outputs)


class _Prover:
    def __init__(self, tree: Tree, hardens: bool) -> None:
        self._tree, self._hardens = tree, hardens
        self._steps: list[Step] = []
        self._needed: set[RecordedSum] = set()

    def rule_out(self, node: Node, boxes: list[Point]) -> None:
        tree = self._tree
        while boxes := self._separate(node, boxes):
            around = {box: tree.around(node, box) for box in boxes}
            if any(within(point, boxes[0]) for point in around[boxes[0]]):
                raise Defect(f"the answer was called the best, but a plan lies within {boxes[0]}")
            parent = Node(node.assumptions, node.points, node.sums)
            tree.branch(parent, around[boxes[0]])
            assert parent.children
            first, second = parent.children
            # Any other box would have to be ruled out twice, and be no easier either time.
            parted = [box for box in boxes if len({point in first.points for point in around[box]}) == 2]
            self._steps.append(Branch(first.assumptions[-1]))
            self.rule_out(first, parted)
            self._steps.append("otherwise")
            self.rule_out(second, parted)
            self._steps.append("join")
            boxes = [box for box in boxes if box not in parted]
            self._harden(node, boxes)

    def use(self, node: Node, factors: Point, boxes: list[Point]) -> list[Point]:
        """Take a sum that has just been minimised as a step, and give the boxes that it leaves."""
        each = node.sums[factors]
        assert isinstance(each.minimiser, RecordedSum)
        if each.minimiser.is_refuted:
            self._steps.append("contradiction")
            return []
        self._steps.append(each.minimiser)
        left = [box for box in boxes if each.gap(box) >= 0]
        if len(left) < len(boxes):
            self._needed.add(each.minimiser)
        self._harden(node, left)
        return left

    def needed_steps(self) -> list[Step]:
        """Many a sum has only found a solution, which led to better factors."""
        for step in reversed(self._steps):
            if isinstance(step, RecordedSum) and step in self._needed:
                self._needed.update(part for _, part in step.parts)
        return [step for step in self._steps if not isinstance(step, RecordedSum) or step in self._needed]

    def _separate(self, node: Node, boxes: list[Point]) -> list[Point]:
        """The boxes that no sum can rule out."""
        for box in boxes:
            while box in boxes and (factors := self._tree.separate(node, box)):
                boxes = self.use(node, factors, boxes)
        return boxes

    def _harden(self, node: Node, boxes: list[Point]) -> None:
        if self._hardens and boxes and node is self._tree.root:
            self._tree.harden(boxes)
            for _, each in node.sums.values():
                assert isinstance(each, RecordedSum)
                if each.has_hardened:
                    self._steps.append(Harden(each))
                    self._needed.add(each)
                    each.has_hardened = False
