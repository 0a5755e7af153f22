"""Every argument of `cudf_parser` is honoured or refused, and what it gives can be pickled."""

import io
import pickle

import pytest

from cudf_parser import (
    InputError,
    Package,
    format_solution,
    load,
    load_solution,
    loads,
    parse_atom,
    parse_formula,
)
from resolver import resolve

TEXT = """\
package: lib
version: 2

package: lib
version: 1
installed: true

package: app
depends: lib > 1
version: 1

request:
install: app
"""


class Unready(io.RawIOBase):
    def read(self, size):
        return None


def closed():
    with io.BytesIO() as stream:
        return stream


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        *(
            (load, [each])
            for each in (None, 0, TEXT.encode(), "a\0b", closed(), Unready(), io.StringIO(TEXT))
        ),
        *((loads, [each]) for each in (None, ["package: a"], io.BytesIO())),
        (load_solution, [io.BytesIO(), loads(TEXT)]),
        (load_solution, [io.BytesIO(b"package: b\nversion: 1\ninstalled: true\n"), loads(TEXT).universe]),
        *((format_solution, [each]) for each in (None, ["lib"], [Package("a\ninstalled: false", 1)])),
        (parse_atom, [b"a"]),
        (parse_formula, [None]),
    ],
)
def test_what_cannot_be_honoured_is_refused(function, arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (type(caught.value), str(caught.value))


def test_a_document_and_its_plan_can_be_pickled():
    document = loads(bytearray(TEXT.encode()))
    assert list(document.universe.names()) == ["lib", "app"]
    plan = resolve(document.universe, document.request, "removed,changed").best
    copy, plan_copy = pickle.loads(pickle.dumps((document, plan)))
    assert format_solution(plan_copy.installation) == format_solution(plan.installation)
    assert resolve(copy.universe, copy.request, "removed,changed").best.install == plan_copy.install
