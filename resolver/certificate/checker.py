"""Checks a certificate against a CUDF problem: python checker.py PROBLEM CERTIFICATE

It uses only the standard library, so it runs wherever it is copied. docs/certificates.md has the format.

A certificate lists plans, and claims that they are the best. We check and count each plan, and work out the
*boxes*: limits on the measures, such that any installation that disproves the claim lies within one. Then we
suppose that there is such an installation. Every clause and every sum below is true of it. The steps must
use them to rule out each box, and then it cannot exist.
"""

import bz2
import gzip
import lzma
import re
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, combinations, permutations, starmap, takewhile
from operator import eq, ge, gt, le, lt, mul, ne

HEADER = "resolve-certificate 1"
ORDERS = {"lex": "lexicographic", "leximax": "leximax", "pareto": "Pareto"}
MEASURES = ["removed", "new", "changed", "notuptodate", "unsat_recommends", "unsat_recommends(solution)"]
MEASURES += ["count(removed)", "count(new)", "count(changed)", "notuptodate(solution)"]
MAX_PROBLEM_BYTES, MAX_CERTIFICATE_BYTES = 512 << 20, 64 << 20
MAX_MEASURES, MAX_CLAUSES, MAX_BOXES, MAX_OPEN, MAX_FACTOR = 6, 5_000_000, 100_000, 1000, 10**30

NAME, NUMBER, WORD = "[-a-zA-Z0-9+./@()%_]+", " [0-9]{1,30}", " [!-~]+"
CRITERIA = re.compile(rf"({'|'.join(ORDERS)})( ({'|'.join(map(re.escape, MEASURES))})){{1,{MAX_MEASURES}}}")
PLAN = re.compile(rf"plan( [-+]{NAME}=[0-9]+)*+")
STEP = re.compile(
    rf"sum({NUMBER})++|add{NUMBER}{NUMBER}|core{NUMBER}({WORD})++|lemma({WORD})++|harden{NUMBER}"
    rf"|branch{WORD}|otherwise|join|contradiction"
)
COUNT = re.compile(r"(#[0-9]{1,9})(?:\[([0-9]{1,9}):([0-9]{1,9})\])?>=([0-9]{1,9})")
ATOM = re.compile(rf"\s*({NAME})\s*(?:([<>!]?=|[<>])\s*\+?([0-9]{{1,100}})\s*)?", re.ASCII)
COMPARE = {"=": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
KEYS = "package|version|depends|conflicts|provides|installed|keep|recommends"
FIELD = re.compile(rf"\n({KEYS}|preamble|property|request|install|remove|upgrade):(.*)")

Clause = tuple[int, ...]  # Its literals are as in DIMACS: a variable's number, or the negative for "not".
Point = tuple[int, ...]  # A value for each measure. As a box, it holds each point that is nowhere larger.


class Unreadable(Exception):
    """A file is not in its format, or is too large."""


class Rejected(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, cause: str, error: type[Exception] = Rejected) -> None:
    if not condition:
        raise error(cause)


class Stanza(dict[str, str]):
    line = 0

    def expect(self, condition: object, cause: str) -> None:
        if not condition:
            raise Unreadable(f"the problem's stanza at line {self.line}: {cause}")

    def atoms(self, text: str, separator: str = ",") -> Iterator[tuple[str, str, int]]:
        if not text:
            return
        for part in text.split(separator):
            # libcudf takes the name +7 for the name 7, and other readers do not.
            if not (atom := ATOM.fullmatch(part)) or (atom[1][0] == "+" and atom[1][1:].isdigit()):
                raise Unreadable(f"the problem's stanza at line {self.line}: cannot read {part[:80]!a}")
            yield atom[1], atom[2] or "", int(atom[3] or 0)

    def listed(self, key: str) -> Iterator[tuple[str, str, int]]:
        return self.atoms(self.get(key, ""))


class Problem:
    """A CUDF document. A package is known by a word such as `editor=2`."""

    def __init__(self, data: bytes) -> None:
        self.stanzas, self.installed = dict[str, Stanza](), dict[str, None]()
        self.versions = defaultdict[str, dict[int, str]](dict)
        # For each name, the packages that have or provide it, and at which version. `None` is every version.
        self.offers = defaultdict[str, list[tuple[int | None, str]]](list)
        self.recommends: str | None = None  # The default of that property, if it is declared.
        self.matching, requests, line = cache(self._matching), [], 1
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
        text = text.replace("\r\n", "\n")
        for block in re.split(r"\n[ \t]*(?=\n)", f"\n{text}\n"):
            joined = re.sub(r"\n#.*", "", block).replace("\n ", "").replace("\n\t", "")
            fields = FIELD.findall(joined)
            stanza = Stanza({key: value.strip(" \t") for key, value in fields})
            stanza.line, line = line, line + block.count("\n") + 1
            stanza.expect(not re.search(r"\n(?![a-z][-a-z0-9_]*:|$)", joined), "a line is not `key: value`")
            stanza.expect("\r" not in block, "CUDF's readers disagree on a carriage return with no line feed")
            stanza.expect(len(fields) == len(stanza), "a key is repeated")
            kinds = [key for key in stanza if key in ("preamble", "package", "request")]
            if kinds[:1] == ["package"]:
                self.add(stanza)
            elif kinds == ["request"]:
                requests.append(stanza)
            elif joined.strip():
                stanza.expect(kinds == ["preamble"], "expected one of preamble, package and request")
                declared = re.sub(r'"(\\.|[^"\\])*+"?', "", stanza.get("property", ""))
                if found := re.search(r"(?:^|,)\s*recommends\s*:\s*\w+\s*(?:=\s*\[([^]]*))?", declared):
                    self.recommends = (found[1] or "").strip()
        require(len(requests) == 1, "the problem must have one request", Unreadable)
        self.request = requests[0]

    def add(self, stanza: Stanza) -> None:
        [(name, relation, version)] = stanza.atoms(f"{stanza['package']}={stanza.get('version', 0)}", "\n")
        word = f"{name}={version}"
        stanza.expect(relation == "=" and version and word not in self.stanzas, "it needs its own version")
        stanza.expect(stanza.get("installed") in (None, "true", "false"), "`installed` is not true or false")
        stanza.expect(stanza.get("keep") in (None, "none", "version", "package", "feature"), "unknown `keep`")
        self.stanzas[word], self.versions[name][version] = stanza, word
        self.offers[name].append((version, word))
        for feature, relation, provided in stanza.listed("provides"):
            stanza.expect(relation in ("", "="), "only = can follow what is provided")
            self.offers[feature].append((provided if relation else None, word))
        if stanza.get("installed") == "true":
            self.installed[word] = None

    def _matching(self, name: str, relation: str, bound: int) -> list[str]:
        offers = self.offers[name]
        return [word for at, word in offers if not relation or at is None or COMPARE[relation](at, bound)]

    def choices(self, word: str, key: str, default: str = "") -> Iterator[list[str]]:
        """For each clause of a package's `depends` or `recommends`, the packages that meet it."""
        text = self.stanzas[word].get(key, default)
        if text == "false!":
            yield []
        elif text not in ("", "true!"):
            for clause in text.split(","):
                atoms = self.stanzas[word].atoms(clause or " ", "|")
                yield [each for atom in atoms for each in self.matching(*atom)]

    def demands(self) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
        """What the request and `keep` demand: some first package is installed, or some second one is not."""
        yield from ((self.matching(*atom), ()) for atom in self.request.listed("install"))
        yield from (((), [word]) for atom in self.request.listed("remove") for word in self.matching(*atom))
        for name, relation, bound in self.request.listed("upgrade"):
            # The name must have just one version, which meets the relation and is no older than any was.
            offers = self.offers[name]
            before = [at for at, word in offers if word in self.installed]
            for at, word in offers:
                is_new_enough = at is not None and all(old is not None and old <= at for old in before)
                if not (is_new_enough and word in self.matching(name, relation, bound)):
                    yield (), [word]
            yield [word for _, word in offers], ()
            yield from (((), [a, b]) for (at, a), (other, b) in combinations(offers, 2) if at != other)
        for word in self.installed:
            keep = self.stanzas[word].get("keep")
            if keep in ("version", "package"):
                yield [word] if keep == "version" else [*self.versions[word.partition("=")[0]].values()], ()
            elif keep == "feature":
                yield from ((self.matching(*atom), ()) for atom in self.stanzas[word].listed("provides"))


class Formula:
    """The rules and the measures of the *cone*: the names that are installed, planned, demanded or led to.

    To leave other names out drops only rules and penalties, which can make no bound too high.
    """

    def __init__(self, problem: Problem, measures: Sequence[str], plans: Sequence[Sequence[str]]) -> None:
        self.problem, self.words, self.literals = problem, [""], dict[str, int]()
        self.clauses, self.uses = list[Clause](), defaultdict[int, list[Clause]](list)
        self.cone, self.counters, self._defined = list[str](), dict[str, Clause](), set[int]()
        planned = [word[1:] for plan in plans for word in plan if word[1:] in problem.stanzas]
        self._packages([*problem.installed, *planned])
        for some, not_all in problem.demands():
            self.add([*self._packages(some), *(-each for each in self._packages(not_all))])
        self._recommended, self._rivals = defaultdict[str, list[list[int]]](list), set[frozenset[int]]()
        for word in self.cone:  # It grows on the way.
            for clause in problem.choices(word, "depends"):
                self.add([-self.literals[word], *self._packages(clause)])
            if problem.recommends is not None and "recommends" in "".join(measures):
                clauses = problem.choices(word, "recommends", problem.recommends)
                self._recommended[word] = list(map(self._packages, clauses))
        for word in self.cone:
            matches = starmap(problem.matching, problem.stanzas[word].listed("conflicts"))
            for other in filter(self.literals.__contains__, chain.from_iterable(matches)):
                pair = frozenset((self.literals[word], self.literals[other]))
                if other != word and pair not in self._rivals:
                    self._rivals.add(pair)
                    self.add(-each for each in sorted(pair))
        self._penalties = dict[frozenset[Clause], int]()
        names = dict.fromkeys(word.partition("=")[0] for word in self.cone)
        # A measure is the number of its penalties that are true.
        self.measures = [
            Counter(self._penalty(f"{m}:{key}", cases) for n in names for key, cases in self._cases(m, n))
            for m in measures
        ]

    def add(self, literals: Iterable[int]) -> None:
        require(len(self.clauses) < MAX_CLAUSES, "the proof needs too many clauses", Unreadable)
        self.clauses.append(clause := tuple(dict.fromkeys(literals)))
        for each in clause:
            self.uses[each].append(clause)

    def _variable(self, word: str) -> int:
        self.literals[word] = len(self.words)
        self.words.append(word)
        return self.literals[word]

    def _packages(self, words: Sequence[str]) -> list[int]:
        """Their variables. All the versions of their names join the cone."""
        for word in words:
            if word not in self.literals:
                for each in self.problem.versions[word.partition("=")[0]].values():
                    self._variable(each)
                    self.cone.append(each)
        return [self.literals[word] for word in words]

    def _cases(self, measure: str, name: str) -> Iterator[tuple[str, list[Clause]]]:
        """A name's penalties. Each is true if all the literals of one of its cases are."""
        versions = [self.literals[word] for _, word in sorted(self.problem.versions[name].items())]
        old = [each for each in versions if self.words[each] in self.problem.installed]
        none, newest = tuple(-each for each in versions), versions[-1]
        if measure == "removed" and old:
            yield name, [none]
        elif measure == "new" and not old:
            yield name, [(each,) for each in versions]
        elif measure == "changed":  # A version that conflicts with an old one cannot come unless that goes.
            free = (v for v in versions if v not in old and not any({v, o} in self._rivals for o in old))
            yield name, [*((-each,) for each in old), *((each,) for each in free)]
        elif measure == "notuptodate" and len(versions) > 1:
            yield name, [(v,) if {v, newest} in self._rivals else (v, -newest) for v in versions[:-1]]
        for each, word in zip(versions, map(self.words.__getitem__, versions), strict=True):
            if measure == "count(removed)" and each in old:
                yield word, [none]
            elif measure == "count(changed)" or (measure == "count(new)" and not old):
                yield word, [(-each if each in old else each,)]
            elif measure == "notuptodate(solution)" and each != newest:
                yield word, [(each,)]
            elif measure.startswith("unsat_recommends"):
                for number, clause in enumerate(self._recommended[word], 1):
                    yield f"{word}:{number}", [(each, *(-other for other in clause))]

    def _penalty(self, word: str, cases: list[Clause]) -> int:
        """A literal that is true just if one of the cases is. The clauses need only say "if"."""
        key = frozenset(cases)
        if len(cases) == len(cases[0]) == 1:
            self._penalties[key] = cases[0][0]
        elif key not in self._penalties:
            self._penalties[key] = self._variable(word)
            for case in cases:
                self.add([*(-each for each in case), self._penalties[key]])
        return self.literals.setdefault(word, self._penalties[key])

    def count(self, plans: Sequence[Sequence[str]]) -> Iterator[Point]:
        """The measures of each plan, which must keep every rule. Each is a change to the one before it."""
        true = {self.literals[word] * (1 if word in self.problem.installed else -1) for word in self.cone}
        for number, plan in enumerate(plans, 1):
            touched = self.clauses.copy() if number == 1 else []  # Later, only its changes can matter.
            for word in plan:
                literal = self.literals.get(word[1:], 0) * (1 if word[0] == "+" else -1)
                require(-literal in true, f"plan {number} has {word[:80]}, which is unknown or is no change")
                true ^= {literal, -literal}
                touched += self.uses[literal] + self.uses[-literal]
            for clause in touched:
                # The packages have the first variables, so a clause that ends in another is from `_penalty`.
                if clause and (penalty := clause[-1]) > len(self.cone):
                    true.discard(penalty)  # It is true just if one of its clauses would fail without it.
                    if any(map(true.isdisjoint, self.uses[penalty])):
                        true.add(penalty)
                elif true.isdisjoint(clause):
                    needs = " or ".join(map(self.spell, clause[:20])) or "a package that does not exist"
                    raise Rejected(f"plan {number} is not valid: a rule needs {needs}")
            yield tuple(sum(map(each.__getitem__, true.intersection(each))) for each in self.measures)

    def at_least(self, counter: str, start: int, stop: int, least: int, define: bool = True) -> int:
        """A literal that is true just if so many members of a counter are, from `start` up to `stop`."""
        members = self.counters.get(counter, ())
        require(0 < least <= stop - start and stop <= len(members), f"{counter} has no such count")
        if stop - start == 1:
            return members[start]
        word = counter + f"[{start}:{stop}]" * (stop - start < len(members)) + f">={least}"
        literal, middle = self.literals.get(word) or self._variable(word), (start + stop) // 2
        if define and literal not in self._defined:
            self._defined.add(literal)
            for left in range(max(0, least - (stop - middle)), min(least, middle - start) + 1):
                halves = (start, middle, left), (middle, stop, least - left)
                self.add([*(-self.at_least(counter, *half) for half in halves if half[2]), literal])
        return literal

    def open_counts(self, core: Clause, counter: str) -> list[int]:
        """The literals "at least 2 of the core", "at least 3" and so on, if it names a counter for them.

        A count gets its clauses once it can matter: when the count below it has been in a core.
        """
        for found in filter(None, (COUNT.fullmatch(self.spell(each)) for each in core)):
            size = len(self.counters[found[1]])
            self.at_least(found[1], 0, size, min(int(found[4]) + 1, size))
        if not counter:
            return []
        require(self.counters.setdefault(counter, core) == core, f"{counter} already counts other literals")
        return [self.at_least(counter, 0, len(core), k, define=k == 2) for k in range(2, len(core) + 1)]

    def read(self, word: str) -> int:
        sign, word = (-1, word[1:]) if word.startswith("!") else (1, word)
        if found := COUNT.fullmatch(word):
            stop = int(found[3] or len(self.counters.get(found[1], ())))
            return sign * self.at_least(found[1], int(found[2] or 0), stop, int(found[4]))
        require(word in self.literals, f"the problem's cone has no {word[:80]}")
        return sign * self.literals[word]

    def spell(self, literal: int) -> str:
        return "!" * (literal < 0) + self.words[abs(literal)]


def within(point: Point, box: Point) -> bool:
    return all(map(le, point, box))


def boxes_for(order: str, points: Sequence[Point], widest: Point) -> list[Point]:
    """Boxes that hold each installation that is better than the plan, or that no plan of a front matches."""
    require(order == "pareto" or len(points) < 2, "only a Pareto order has several plans")
    boxes, passed = [widest], []
    if order == "pareto":
        # In this order no point beats an earlier one, or lies in a box that the first measure has passed.
        for point in sorted(points):
            split = [box for box in boxes if within(point, box)]
            require(split, f"the plan with the values {point} is nowhere better than another")
            parts = {(*box[:i], value - 1, *box[i + 1 :]) for box in split for i, value in enumerate(point)}
            passed += [box for box in boxes if box[0] < point[0] - 1]
            boxes = [box for box in boxes if box[0] >= point[0] - 1 and not within(point, box)]
            for part in sorted(parts, reverse=True):
                if not any(within(part, box) for box in boxes):
                    boxes.append(part)
            require(len(boxes) + len(passed) <= MAX_BOXES, "the front has too many boxes", Unreadable)
    elif points and order == "lex":
        boxes = [(*points[0][:i], value - 1, *widest[i + 1 :]) for i, value in enumerate(points[0])]
    elif points:  # A better plan has the same i largest values, and all its others are below the next one.
        ranked = sorted(points[0], reverse=True)
        limits = ([*ranked[:i], *[value - 1] * (len(ranked) - i)] for i, value in enumerate(ranked))
        boxes = [box for each in limits for box in sorted(set(permutations(each)))]
    return [tuple(map(min, box, widest)) for box in passed + boxes if min(box) >= 0]


class Sum:
    """The measures times `factors` add up to at least `lower`, plus the weights of the true literals."""

    def __init__(self, factors: list[int], measures: Sequence[Counter[int]]) -> None:
        self.factors, self.lower, self.weights = factors, 0, Counter[int]()
        for factor, measure in zip(factors, measures, strict=True):
            self.weights.update({each: factor * count for each, count in measure.items() if factor})
        for each in [each for each in self.weights if each > 0 and -each in self.weights]:
            self.pay([each, -each], min(self.weights[each], self.weights[-each]))

    def add(self, other: "Sum", multiple: int) -> None:
        self.factors = [a + multiple * b for a, b in zip(self.factors, other.factors, strict=True)]
        require(max(self.factors) <= MAX_FACTOR, "a factor is too large", Unreadable)
        self.lower += multiple * other.lower
        self.weights.update({each: multiple * weight for each, weight in other.weights.items() if weight})

    def pay(self, core: Iterable[int], amount: int) -> None:
        """One of the core's literals is true, so that much of their weights is certain."""
        self.lower += amount
        for each in core:
            self.weights[each] -= amount
            require(self.weights[each] >= 0, "a literal has less weight left than the core pays")

    def room(self, box: Point) -> int:
        """The most that the true literals can weigh within a box."""
        return int(sum(map(mul, self.factors, box))) - self.lower


class Proof:
    """The steps so far. If the supposed installation has the literals of `path`, it is in one of `boxes`."""

    def __init__(self, formula: Formula, order: str, plans: Sequence[Sequence[str]]) -> None:
        self.formula, self.points = formula, list(formula.count(plans))
        self.boxes = boxes_for(order, self.points, tuple(each.total() for each in formula.measures))
        self.sums, self.begun, self.path = dict[int, Sum](), 0, list[int]()
        self.current: Sum | None = None
        self.branches: list[tuple[list[Point], dict[int, Sum], str]] = []  # Each with the step that ends it.
        self.true, self.loaded, self.consistent = set[int](), 0, True

    def take(self, step: str, *words: str) -> None:
        formula, current = self.formula, self.current
        require(len(self.sums) + len(self.path) <= MAX_OPEN, "too many sums and branches", Unreadable)
        if current and step not in ("add", "core", "lemma"):
            self.boxes, self.current = [box for box in self.boxes if current.room(box) >= 0], None
        if step == "sum":
            require(len(words) == len(formula.measures), "a sum needs a factor for each measure")
            self.begun += 1
            self.current = self.sums[self.begun] = Sum(list(map(int, words)), formula.measures)
        elif step == "add" and current and self.sums.get(int(words[1]), current) is not current:
            current.add(self.sums[int(words[1])], int(words[0]))
        elif step == "core" and current:
            counter = words[-1] if re.fullmatch("#[0-9]{1,9}", words[-1]) else ""
            amount, core = int(words[0]), tuple(map(formula.read, words[1 : -1 if counter else None]))
            require(self.refutes([*self.path, *(-each for each in core)]), "this is no core")
            current.pay(core, amount)
            current.weights.update(dict.fromkeys(formula.open_counts(core, counter), amount))
        elif step == "lemma":
            require(self.refutes([-formula.read(word) for word in words]), "the lemma does not follow")
            formula.add(map(formula.read, words))
        elif step == "contradiction":
            require(self.refutes(self.path), "there is no contradiction")
            self.boxes = []
        elif step == "harden" and not self.path and (other := self.sums.get(int(words[0]))):
            room = max(map(other.room, self.boxes), default=0)
            for each in [each for each, weight in other.weights.items() if weight > room]:
                formula.add([-each])
        elif step == "branch":
            self.path.append(formula.read(words[0]))
            self.branches.append((self.boxes, self.sums.copy(), "otherwise"))
        elif step == "otherwise" and self.branches and self.branches[-1][2] == step:
            at_branch, self.sums, _ = self.branches.pop()
            self.branches.append((self.boxes, self.sums.copy(), "join"))  # What the first case left open.
            self.boxes, self.path[-1] = at_branch, -self.path[-1]
        elif step == "join" and self.branches and self.branches[-1][2] == step:
            left_open, self.sums, _ = self.branches.pop()
            self.boxes, self.path = sorted({*left_open, *self.boxes}), self.path[:-1]
        else:
            require(step == "end", f"`{step}` is out of place, or names no sum that holds here")
            require(not self.path, "a branch is not joined")

    def refutes(self, literals: Sequence[int]) -> bool:
        """Whether unit propagation shows that they cannot all hold. `true` keeps what needs none of them."""
        self.consistent &= self._propagate(self.formula.clauses[self.loaded :], [])
        self.loaded, trail = len(self.formula.clauses), list[int]()
        is_refuted = not (self.consistent and self._propagate([(each,) for each in literals], trail))
        self.true.difference_update(trail)
        return is_refuted

    def _propagate(self, queue: list[Clause], trail: list[int]) -> bool:
        """Make true each literal that is the last hope of a clause. False if a clause has none."""
        true = self.true
        for clause in filter(true.isdisjoint, queue):  # The queue grows on the way.
            if not (left := [each for each in clause if -each not in true]):
                return False
            if len(left) == 1:
                true.add(left[0])
                trail.append(left[0])
                queue += self.formula.uses[-left[0]]
        return True


def verify(problem: bytes, certificate: bytes) -> tuple[str, list[Point]]:
    """What the certificate proves, in words, and its plans' values. Raises `Rejected` or `Unreadable`."""
    lines = [line.rstrip() for line in certificate.decode("utf-8-sig", "replace").rstrip().splitlines()]
    require(lines[:1] == [HEADER], f"a certificate must begin with the line `{HEADER}`", Unreadable)
    require(lines[2:][-1:] == ["end"], "the certificate is cut off: its last line is not `end`", Unreadable)
    plans = [line.split()[1:] for line in takewhile(PLAN.fullmatch, lines[2:])]
    for number, line in enumerate(lines[1:-1], 2):
        is_right = 2 < number <= 2 + len(plans) or (CRITERIA if number == 2 else STEP).fullmatch(line)
        require(is_right, f"the certificate's line {number} is not in the format: {line[:80]!a}", Unreadable)
    order, *measures = lines[1].split()
    proof = Proof(Formula(Problem(problem), measures, plans), order, plans)
    for number, line in enumerate(lines[2 + len(plans) :], 3 + len(plans)):
        try:
            proof.take(*line.split())
        except Rejected as error:
            raise Rejected(f"line {number}: {error}") from None
    for box in proof.boxes:
        raise Rejected(f"no step rules out a plan with {', '.join(map('{} <= {}'.format, measures, box))}")
    if not plans:
        return "no installation meets the request.", []
    if order == "pareto":
        claim = f"the plans are valid, and are the whole Pareto front of {', '.join(measures)}"
        return f"{claim}. Their number is {len(plans):,}.", proof.points
    values = ", ".join(map("{} {}".format, measures, proof.points[0]))
    return f"the plan is valid, and none is better in {ORDERS[order]} order. It has {values}.", proof.points


def read_file(path: str, limit: int) -> bytes:
    """The content, unpacked if it is gzip, bzip2 or xz. `-` is standard input."""
    try:
        with open(0 if path == "-" else path, "rb") as file:
            kind = {b"\x1f\x8b": gzip, b"BZ": bz2, b"\xfd7": lzma}.get(file.peek(2)[:2])
            data: bytes = (kind.open(file) if kind else file).read(limit + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise Unreadable(f"cannot read {path!r}: {getattr(error, 'strerror', None) or error}") from None
    require(len(data) <= limit, f"{path!r} is larger than the limit of {limit >> 20} MiB", Unreadable)
    return data


def verify_files(problem: str, certificate: str) -> str:
    return verify(read_file(problem, MAX_PROBLEM_BYTES), read_file(certificate, MAX_CERTIFICATE_BYTES))[0]


def main(paths: Sequence[str]) -> int:
    try:
        require(len(paths) == 2, "usage: checker.py PROBLEM CERTIFICATE", Unreadable)
        print("Verified:", verify_files(*paths), flush=True)
    except Rejected as error:
        print("Not verified:", error)
        return 1
    except (Unreadable, MemoryError, OSError) as error:
        print("error:", str(error) or "out of memory", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
