"""Every way to encode and read a goal, against brute force and against one another."""

import json
import lzma
import random
from contextlib import ExitStack, contextmanager
from functools import partial
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from criteria import Scene, parse_criteria, parse_measure
from cudf_parser import load
from resolver import Release, Request, Status, build_universe, lazy_universe, resolve
from resolver.encoding.costs import CostTerms
from resolver.universes.relations import read_request
from tests.moco.brute import front
from tests.resolver.catalogues import Provider, cases, labels_of, random_case
from tests.universes import cudf_text, problems

CRITERIA = [
    "newest",
    "install",
    "trendy",
    "oldest",
    "-version_lag,-new",
    "lex:removed",
    "-count(removed),+count(up),-sum(solution,size),-count(changed)",
    "-agregate[-version_lag[3],-changed,-unsat_recommends[2]],-notuptodate(solution)",
    "-sum(solution,size),-version_lag",
    "-unsat_recommends(changed),-version_lag(changed)",
    "leximax",
    "leximax:version_lag,new",
    "-lex[-removed,-leximax[-version_lag,-sum(solution,size)]]",
    "pareto",
    "pareto:version_lag,new",
    "pareto:version_lag,sum(solution,size),removed",
]
CAPS = st.sampled_from([{}] * 4 + [{"new": 1}, {"version_lag": 1}, {"sum(solution,size)": 25}])
THRESHOLDS = st.fixed_dictionaries(
    {
        "cores.HARD_CONFLICTS": st.sampled_from([-1, 0, 20_000, 20_000]),
        "cores.STEP_CONFLICTS": st.sampled_from([0, 300]),
        "cores.WORK_BEFORE_ANY_PLAN": st.sampled_from([-1, 10**9]),
        "probing.DEEP": st.sampled_from([0, 0, 200]),
        "probing.READ": st.sampled_from([0, 64]),
        "probing.FAILURES": st.sampled_from([0, 1]),
        "probing.PROBES": st.sampled_from([1, 2]),
        "reading.SHALLOW_LAYERS": st.sampled_from([-9, 24]),
        "rounds.SPARING_WORK": st.sampled_from([0, 10**9]),
        "sketch.GRAINS": st.sampled_from([1, 3, 256]),
        "sketch.SKETCH_CONFLICTS": st.sampled_from([-1, 5000, 5000]),
    }
)


@contextmanager
def tuned(thresholds):
    with ExitStack() as stack:
        for name, value in thresholds.items():
            stack.enter_context(patch(f"resolver.search.{name}", value))
        yield


def by_ladders(*arguments, **options):
    with tuned({"strategy.MANY_VERSIONS": 0}):
        return resolve(*arguments, **options)


def by_cone(*arguments, **options):
    with tuned({"strategy.MANY_VERSIONS": 1e9, "loop.LADDER_VERSIONS": 1e9}):
        return resolve(*arguments, **options)


def by_cone_with_ladders(*arguments, **options):
    with tuned({"strategy.MANY_VERSIONS": 1e9, "loop.LADDER_VERSIONS": 2}):
        return resolve(*arguments, **options)


def as_large_weights(*arguments, readings, releases_per_second=1e9, **options):
    """The weights turn out large after so many readings, whatever they are."""

    def look_at(weights, _):
        weights.looks = getattr(weights, "looks", 0) + 1
        weights.large = weights.looks > readings
        return weights.large

    thresholds = {"strategy.Weights.look_at": look_at, "strategy.RELEASES_PER_SECOND": releases_per_second}
    with tuned(thresholds):
        return by_ladders(*arguments, **options)


by_a_sketch_first = partial(as_large_weights, readings=0, releases_per_second=0)


def every_way(case):
    """Each route, with a universe that takes it. Some are taken only after another has begun."""
    yield partial(as_large_weights, readings=1), case.lazy()
    yield partial(as_large_weights, readings=2), case.lazy(local=True)
    yield resolve, case.lazy()
    for solve in by_ladders, by_cone, by_cone_with_ladders, by_a_sketch_first:
        yield solve, case.whole()
    yield partial(as_large_weights, readings=1), case.whole()


def verdict(result):
    """All that does not depend on how ties fall."""
    weigh = result.criteria.weigh if result.order == "pareto" else result.criteria.rank
    return result.status, [(weigh(plan.values), plan.proven) for plan in result.plans], result.lower_bound


def allowed_values(case, criteria, caps):
    universe = case.whole()
    scene = Scene(universe, read_request(universe, case.request))
    packages = {(package.name, package.properties["label"]): package for package in universe}
    allowed = {}
    for plan in case.plans():
        installation = frozenset(packages[pair] for pair in plan.items())
        if all(parse_measure(name).count(scene, installation) <= limit for name, limit in caps.items()):
            allowed[frozenset(plan.items())] = tuple(
                each.count(scene, installation) for each in criteria.measures
            )
    return allowed


@pytest.mark.parametrize("text", CRITERIA)
@given(cases(), CAPS, THRESHOLDS)
def test_lazy_and_whole_agree_with_brute_force(text, case, caps, thresholds):
    criteria = parse_criteria(text)
    allowed = allowed_values(case, criteria, caps)
    if not allowed:
        expected = Status.UNSATISFIABLE, [], ()
    elif criteria.order == "pareto":
        expected = (
            Status.OPTIMAL,
            [(point, True) for point in front(map(criteria.weigh, allowed.values()))],
            (),
        )
    else:
        best = min(map(criteria.rank, allowed.values()))
        expected = Status.OPTIMAL, [(best, True)], best
    with tuned(thresholds):
        for solve, universe in every_way(case):
            result = solve(universe, case.request, text, at_most=caps)
            assert verdict(result) == expected
            for plan in result.plans:
                assert allowed[frozenset(labels_of(plan.installation).items())] == plan.values
    assert set(case.provider.asked.values()) == {1}


@pytest.mark.parametrize("text", ["newest", "-version_lag,-new", "leximax", "pareto:version_lag,changed"])
@pytest.mark.parametrize("keep_installed", [False, True])
def test_lazy_and_whole_agree_on_larger_catalogues(text, keep_installed):
    statuses = set()
    for seed in range(6):
        case = random_case(random.Random(f"{text}{seed}"), names=25, versions=20)
        options = {"keep_installed": keep_installed, "timeout": None}
        expected = verdict(by_cone(case.whole(), case.request, text, **options))
        assert verdict(resolve(case.lazy(), case.request, text, **options)) == expected
        assert verdict(by_ladders(case.whole(), case.request, text, **options)) == expected
        with tuned({"probing.DEEP": 0, "probing.READ": 0, "probing.FAILURES": 0, "probing.PROBES": 3}):
            assert verdict(resolve(case.lazy(), case.request, text, **options)) == expected
        statuses.add(expected[0])
    assert Status.OPTIMAL in statuses


@pytest.mark.parametrize("text", ["trendy", "upgrade", "-sum(changed,size),+removed", "leximax", "pareto"])
@given(problems())
def test_ladders_agree_with_the_cone_on_cudf(text, problem):
    for solve in by_ladders, by_cone_with_ladders, by_a_sketch_first:
        assert verdict(solve(*problem, text)) == verdict(by_cone(*problem, text)), cudf_text(*problem)


@pytest.mark.parametrize("text", ["lex:removed", "leximax:removed,notuptodate", "pareto:removed,version_lag"])
@given(cases())
def test_no_single_change_of_a_plan_is_needless(text, case):
    allowed = allowed_values(case, parse_criteria(text), {})
    for plan in resolve(case.lazy(), case.request, text).plans:
        labels = labels_of(plan.installation)
        for name in {package.name for package in (*plan.install, *plan.remove)}:
            undone = {other: label for other, label in labels.items() if other != name}
            undone |= {name: case.installed[name]} if name in case.installed else {}
            assert allowed.get(frozenset(undone.items())) != plan.values


@pytest.mark.parametrize("text", ["newest", "leximax"])
@given(cases(6, 6))
def test_announced_plans_and_bounds_only_improve(text, case):
    announced, progress = [], []
    result = resolve(case.lazy(), case.request, text, on_plan=announced.append, on_progress=progress.append)
    ranks = [result.criteria.rank(plan.values) for plan in announced]
    assert ranks == sorted(set(ranks), reverse=True)
    assert ranks[-1:] == [result.criteria.rank(plan.values) for plan in result.plans]
    bounds = [each.lower_bound for each in progress]
    assert bounds == sorted(bounds)


def test_a_bound_that_a_plan_beats_is_a_defect_and_no_proof():
    provider = Provider([Release("a", 1), Release("a", 2)])
    with (
        patch.object(CostTerms, "prices", return_value=[0, 6, 5]),
        pytest.raises(RuntimeError, match="beats the bound"),
    ):
        resolve(lazy_universe(provider), Request(install=["a"]), "-version_lag")


def test_earlier_resolves_on_a_universe_do_not_change_a_plan():
    rng = random.Random(3)
    case = random_case(rng, names=25, versions=20)
    requests = [Request(install=[name]) for name in dict.fromkeys(each.name for each in case.releases)]
    for make in case.whole, case.lazy:
        shared = make()
        for request in requests:
            assert repr(resolve(shared, request, "-new").plans) == repr(
                resolve(make(), request, "-new").plans
            )


@pytest.mark.parametrize("text", ["install", "trendy", "leximax:version_lag,changed,removed"])
def test_ladders_agree_with_the_cone_on_opam(corpus, text):
    document = load(str(corpus / "opam/cohttp.cudf.xz"))
    problem = document.universe, document.request, text
    assert verdict(by_ladders(*problem, timeout=None)) == verdict(by_cone(*problem, timeout=None))


def test_jobs_of_the_rez_catalogue_are_proven_from_few_releases(corpus):
    catalogue = json.loads(lzma.decompress((corpus / "catalogues/rez.json.xz").read_bytes()))
    jobs = json.loads((corpus / "catalogues/rez-jobs.json").read_text())[2::37]
    catalogue |= {f"job-{index}": [job] for index, job in enumerate(jobs)}
    sets = {}

    def relations(rules, kind):
        for name, spans in rules.get(kind, ()):
            if str(spans) not in sets:
                sets[str(spans)] = Spans(spans)
            yield name, sets[str(spans)]

    releases = [
        Release(name, version, [*relations(rules, "depends")], [*relations(rules, "conflicts")])
        for name, versions in catalogue.items()
        for version, rules in enumerate(versions, 1)
    ]
    whole, fetched = build_universe(releases), 0
    for index, job in enumerate(jobs):
        provider = Provider(releases)
        for universe in whole, lazy_universe(provider):
            result = resolve(universe, Request(install=[f"job-{index}"]), "-version_lag,-new", timeout=None)
            assert [list(plan.values) for plan in result.plans if plan.proven] == [job["answer"]] * bool(
                job["answer"]
            )
        fetched += len(provider.fetched)
    assert fetched < 6 * sum(job["answer"][1] for job in jobs if job["answer"])


class Spans(list):
    def __contains__(self, version):
        return any(low <= version <= high for low, high in self)
