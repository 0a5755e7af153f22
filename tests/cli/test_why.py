"""`why` agrees with the plan that it is asked about."""

import json

import pytest

from tests.cli.program import ROOT

REQUEST = f"-u {ROOT / 'examples/server.edsp'} -c pareto:added_space,missed_recommends --json"


def test_why_gives_the_reasons_of_each_plan_of_a_front(resolve):
    plans = json.loads(resolve(f"install webmail {REQUEST}").out)["plans"]
    assert len(plans) > 1
    for number, plan in enumerate(plans, 1):
        texts = {each["package"]: each["reason"]["text"] for each in plan["install"]}
        for name in "aspell", "openssl":
            chain = json.loads(resolve(f"why {name} --install webmail {REQUEST} --pick {number}").out)[
                "chain"
            ]
            assert [step["text"] for step in chain[-1:]] == ([texts[name]] if name in texts else [])


@pytest.mark.parametrize(("criteria", "said"), [("pareto", "past the end"), ("paranoid", "needs a front")])
def test_a_plan_that_is_not_there_is_refused(resolve, criteria, said):
    ended = resolve(f"why foo --install foo -c {criteria} --pick 99")
    assert ended.code == 2
    assert said in ended.err
