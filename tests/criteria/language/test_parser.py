"""What each spelling of the criteria means, and what is refused."""

import re
import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from criteria import PackageSum, parse_criteria, parse_measure
from criteria.language.catalogue import SPELLINGS
from criteria.language.lark_reader import read_any
from criteria.language.syntax import MAX_LENGTH, MAX_NESTING, grammar, read_flat
from cudf_parser import InputError
from tests.criteria.scenes import NAMES

FIVE = "removed | notuptodate | changed | unsat_recommends | new"


def shape(criteria):
    """Levels apart by `;`, their costs by `|`, and each weight but 1 in front of its measure."""

    def spell(cost):
        return " + ".join(m.name if weight == 1 else f"{weight} {m.name}" for weight, m in cost)

    return f"{criteria.order}: " + "; ".join(" | ".join(map(spell, level)) for level in criteria.levels)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("paranoid", "lex: removed; changed"),
        (" trendy\n", "lex: removed; notuptodate; unsat_recommends; new"),
        ("leximax", f"leximax: {FIVE}"),
        ("pareto", f"pareto: {FIVE}"),
        ("lex:removed,+new", "lex: removed; -1 new"),
        ("leximax: removed, changed", "leximax: removed | changed"),
        ("leximax:removed", "lex: removed"),
        ("pareto:+count(up),agregate[new[2],changed]", "pareto: -1 count(up) | 2 new + changed"),
        ("paranoid,-version_lag", "lex: removed; changed; version_lag"),
        ("-removed,leximax", f"leximax: removed; {FIVE}"),
        ("+sum(solution,opam-query),-count(down)", "lex: -1 sum(solution,opam-query); count(down)"),
        ("-sum(size,new),-sum(size)", "lex: sum(new,size); sum(size)"),
        ("-unmet_recommends,-unsatrecommends(solution)", "lex: unsat_recommends; unsat_recommends(solution)"),
        ("-count[a:,true],-count[a:,false]", "lex: sum(incoming,a); sum(solution,a)"),
        ("-count[a,changed],-count[a:,request]", "lex: sum(incoming,a); sum(named,a)"),
        ("-count[a,new],+count[a,solution]", "lex: sum(new,a); -1 sum(solution,a)"),
        ("-lexicographic[-removed,-nunsat[r:,true]]", "lex: removed; nunsat[r:,true]"),
        ("-lexagregate[-removed,-count(changed)]", "lex: removed; count(changed)"),
        ("-lexsemiagregate[-removed,-new,-changed]", "lex: removed; new; changed"),
        (
            "-lex[-lexagregate[-removed,-new],+lexagregate[-changed,+new]]",
            "lex: removed; new; -1 changed; new",
        ),
        (
            "-agregate[-removed[100],-nunsat[r:,true][10],+new]",
            "lex: 100 removed + 10 nunsat[r:,true] + -1 new",
        ),
        ("-agregate[-new[2],+aggregate[-changed[3],+new][5]]", "lex: 2 new + -15 changed + 5 new"),
        (
            "-lex[-removed,-leximax[-new[2],-agregate[-changed,-new]]]",
            "leximax: removed; 2 new | changed + new",
        ),
        ("-leximin[-new,+changed]", "leximax: -1 new | changed"),
        ("-lex[+leximax[-new,-changed]]", "leximax: -1 new | -1 changed"),
        ("-lexleximax[-removed,-new,-changed]", "leximax: removed; new | changed"),
        ("-lexleximin[-removed,-new,-changed]", "leximax: removed; -1 new | -1 changed"),
        ("-lexleximax[-removed]", "lex: removed"),
    ],
)
def test_meaning(text, meaning):
    assert shape(parse_criteria(text)) == meaning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the criteria are empty"),
        ("-bogus", "unknown measure 'bogus'; `resolve criteria` lists them all"),
        ("paranoia", "(did you mean paranoid?)"),
        ("-count(gone)", "unknown package set 'gone'; the sets are solution, changed,"),
        ("-count", "the measure 'count' is written count(SET) or count[PROPERTY:,true|false|"),
        ("-count[size:,maybe]", "the measure 'count' is written"),
        ("-count[size:,+true]", "the measure 'count' is written"),
        ("-removed(solution)", "the measure 'removed' is written removed"),
        ("-unaligned[all]", "unaligned[packages|pairs|clusters|changes]"),
        ("minimax:removed", "unknown order 'minimax:'"),
        ("-agregate[-leximax[-new,-changed]]", "'leximax' inside 'agregate' is not supported"),
        ("-leximax[-lexagregate[-new,-changed]]", "'lexagregate' inside 'leximax' is not supported"),
        ("-removed,pareto[-new,-changed]", "'pareto' inside 'lex' is not supported; write it first"),
        ("-lex", "'lex' takes a list of measures"),
        ("-lex[-removed", "expected ',' or ']' after '-lex[-removed'"),
        ("-removed,", "expected a name after '-removed,'"),
        ("-removed;-new", "expected ',' or the end at character 9, found ';-new'"),
        ("-new\x1b[2J", r"found '\x1b[2J'"),
        ("-new[" + "9" * 5000 + "]", "at character 6"),
        ("new," * MAX_LENGTH, "longer than the limit of 10,000 characters"),
        ("lex[" * (MAX_NESTING + 1) + "new" + "]" * (MAX_NESTING + 1), "deeper than the limit of 20"),
    ],
    ids=lambda value: value[:30],
)
def test_refusal(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_criteria(text)


def test_the_deepest_nesting_is_read():
    assert parse_criteria("lex[" * MAX_NESTING + "new" + "]" * MAX_NESTING) == parse_criteria("new")


def test_a_name_gives_its_measure_back():
    assert [parse_measure(name).name for name in NAMES] == NAMES
    assert len({parse_measure(name) for name in NAMES * 2}) == len(NAMES)
    for measure in parse_criteria("count[a:,true],sum(a,new),unmet_recommends,nunsat[a,false]").measures:
        assert parse_measure(measure.name) == measure


@pytest.mark.parametrize("text", ["removed,new", "+new", "new[2]", "lex:new", "agregate[new]", "paranoid"])
def test_a_measure_stands_alone(text):
    with pytest.raises(InputError):
        parse_measure(text)


def test_own_measures_are_found_by_name_and_leave_presets_alone():
    risk, new = PackageSum("risk", id), PackageSum("new", id)
    assert parse_criteria("leximax:risk[2],new", [risk, new]).costs == (((2, risk),), ((1, new),))
    assert parse_criteria("trendy", [new]) == parse_criteria("trendy")
    with pytest.raises(InputError, match=r"unknown measure 'rsik' \(did you mean risk"):
        parse_measure("rsik", [risk])
    with pytest.raises(InputError, match="two measures are named 'risk'"):
        parse_criteria("risk", [risk, PackageSum("risk", hash)])


@pytest.mark.parametrize("name", ["", "my risk", "2fast", "-risk", "risk(new)", "lex", "agregate", "pareto"])
def test_an_own_measure_needs_a_name_that_criteria_can_hold(name):
    with pytest.raises(InputError, match="cannot name a measure"):
        parse_criteria("removed", [PackageSum(name, id)])


WORDS = st.sampled_from(["new", "count", "sum", "lex", "leximax", "agregate", "true", "a-b", "_.1", "pareto"])
TERMS = st.builds(
    lambda sign, word, form, one, other: sign + word + form.format(one, other),
    st.sampled_from(["", "-", "+"]),
    WORDS,
    st.sampled_from(["", "", "({})", "({},{})", "[{}:,{}]", "[{},{}]"]),
    WORDS,
    WORDS,
)
FLAT = st.builds(
    lambda order, terms: order + ",".join(terms),
    st.sampled_from(["", "lex:", "x:"]),
    st.lists(TERMS, min_size=1, max_size=4),
)


@given(FLAT)
def test_the_shortcut_reads_every_flat_list_as_lark_does(text):
    assert read_flat(text) == read_any(text, grammar())


@settings(max_examples=max(400, settings().max_examples))
@given(FLAT, st.integers(0, 40), st.integers(0, 2), st.sampled_from(["", *"+-,:()[] \n7é", "[3]"]))
def test_the_shortcut_reads_a_damaged_list_as_lark_does_or_not_at_all(text, place, cut, patch):
    text = text[:place] + patch + text[place + cut :]
    tree = read_flat(text)
    assert tree is None or tree == read_any(text, grammar())
    with suppress(InputError):
        assert parse_criteria(text).measures


def test_presets_and_flat_lists_do_not_load_lark():
    texts = ["install", "upgrade", "leximax", "pareto:removed,new", "-sum(request,lag),-count[a:,true]"]
    code = f"import criteria, sys; [*map(criteria.parse_criteria, {texts})]; sys.exit('lark' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("leximx", "leximax"),
        ("-remove,-changed", "removed"),
        ("count(dwon)", "down"),
        ("parteo:new", "pareto"),
    ],
)
def test_a_slip_gets_the_near_name(text, meant):
    with pytest.raises(InputError, match=rf"did you mean {meant}\?"):
        parse_criteria(text)


@pytest.mark.parametrize(
    "text",
    [
        *("Leximax", " TRENDY ", "Pareto:Removed,NEW", "-Count(Down),Paranoid", "Sum(size,New)"),
        *("-Lex[-Removed,-Agregate[New[2],Changed]]", "Count[size:,True]", "Lost(Manual)"),
    ],
)
def test_words_are_read_in_any_case(text):
    assert parse_criteria(text) == parse_criteria(text.lower())


def test_properties_and_own_measures_keep_their_case():
    assert parse_measure("SUM(New,Size)").name == "sum(new,Size)"
    assert parse_measure("Count[Size,New]").name == "sum(new,Size)"
    for name in ("Risk", "Trendy", "newest"):
        own = PackageSum(name, id)
        assert parse_criteria(name, [own]).measures == (own,) == (parse_measure(name, [own]),)


def test_every_measure_has_a_short_description_in_plain_words():
    for spelling in SPELLINGS:
        description = parse_measure(spelling).description
        assert " " in description and "_" not in description and len(description) <= 48, spelling
    assert PackageSum("risk", id).description == "risk"
