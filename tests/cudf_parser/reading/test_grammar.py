"""Every shortcut agrees with the Lark grammar, on good text and on bad."""

from hypothesis import given, settings
from hypothesis import strategies as st

from cudf_parser import InputError, Package, Request, Universe, loads
from cudf_parser.reading.grammar import parse
from cudf_parser.reading.schema import CORE_TYPES, split_typings
from cudf_parser.reading.stanza import split_fields
from cudf_parser.reading.values import UnusualError, ValueReader
from tests.cudf_parser.contents import contents, universe_contents
from tests.universes import DECLARATIONS, cudf_text, problems

KINDS = (
    *("vpkgformula", "vpkglist", "veqpkglist", "vpkg", "veqpkg"),
    *("int", "nat", "posint", "bool", "ident", "pkgname"),
)
WORDS = (*"ab10-+=<!,|Aé:#  \t", "12", "!=", ">=", "true", "false", "true!", "false!", "%3a", " , ", " | ")
many = settings(max_examples=settings().max_examples * 5)


def joined(words, size):
    return st.lists(st.sampled_from(words), max_size=size).map("".join)


def outcome(read, *arguments):
    try:
        return read(*arguments)
    except (InputError, UnusualError):
        return "refused"


@many
@given(joined(WORDS, 4) | joined(["a", "b = 1", "c>2", ",", " , ", "|", " | ", "a,", "b |"], 7))
def test_values(text):
    text = text.strip(" \t")
    for kind in KINDS:
        assert outcome(ValueReader().shortcut, kind, text) == outcome(parse, kind, text), kind
    for kind, read in (
        ("vpkgformula", ValueReader().printed_formula),
        ("vpkglist", ValueReader().printed_list),
    ):
        assert outcome(read, text) in ("refused", outcome(parse, kind, text))


@many
@given(
    joined(
        [
            "a: int",
            "b:string",
            " = ",
            "=",
            "[1]",
            "[ ]",
            '["x,]"]',
            '[ "\\"" ]',
            ",",
            ", ",
            " ",
            "c: vpkg",
            "list",
        ],
        7,
    )
)
def test_declarations(text):
    text = text.strip()
    assert outcome(split_typings, text) == outcome(parse, "typedecl", text)


@many
@given(
    st.lists(joined(["key", "a-1", ":", ": ", " ", "\t", "#", "x y", "K"], 4).filter(str.strip), max_size=4)
)
def test_stanzas(lines):
    text = "".join(f"{line}\n" for line in ["package: a", *lines])
    assert outcome(split_fields, text) == outcome(parse, "stanza", text)


def read_by_grammar(text):
    """A reader with no shortcut, for documents that have the generator's preamble."""
    types = CORE_TYPES | {key: declared.type for key, declared in DECLARATIONS.items()}
    packages, request = [], None
    for stanza in text.split("\n\n"):
        has_fields = any(line and not line.startswith("#") for line in stanza.split("\n"))
        fields = parse("stanza", stanza.strip("\n") + "\n") if has_fields else []
        values = {field.key: field.value for field in fields}
        if len(values) < len(fields):
            raise InputError("repeated key")
        if not fields:
            continue
        if fields[0].key == "request" and request is None and values.keys() <= {"request", *vars(Request())}:
            request = Request(**{key: parse("vpkglist", values[key]) for key in values if key != "request"})
            continue
        keep = values.pop("keep", "none")
        if fields[0].key != "package" or "version" not in values or not values.keys() <= types.keys():
            raise InputError("wrong keys")
        if keep not in ("none", "version", "package", "feature"):
            raise InputError("wrong keep")
        values = {key: parse(types[key], value) for key, value in values.items()}
        extras = {key: values.pop(key) for key in DECLARATIONS if key in values}
        packages.append(Package(values.pop("package"), keep=keep, properties=extras, **values))
    return universe_contents(Universe(packages, DECLARATIONS)), request


def damaged(text, rng):
    lines = text.split("\n")[:-1]
    for _ in range(rng.randint(0, 2)):
        at = rng.randrange(len(lines))
        line, cut = lines[at], rng.randint(1, len(lines[at]) + 1)
        lines[at : at + 1] = rng.choice(
            [
                [],
                [line, line],
                [line, "# remark"],
                [line, rng.choice(lines)],
                [line, rng.choice(["installed: false", "provides:", "keep: none", "conflicts:\ta"])],
                [line[:cut] + line[cut + 1 :]],
                [line and line[:cut] + rng.choice(WORDS) + line[cut:]],
                [line[:cut], " " + line[cut:]] if line[cut:].strip() else [line],
            ]
        )
    return "\n".join(line for line in lines if line.strip() or not line) + "\n"


@many
@given(problems(max_packages=4), st.randoms(use_true_random=True))
def test_documents(problem, rng):
    preamble, _, body = cudf_text(*problem).partition("\n\n")
    body = damaged(body, rng)
    expected = outcome(read_by_grammar, body)
    assert outcome(lambda: contents(loads(f"{preamble}\n\n{body}", strict=True))) == expected

    def lazily():
        document = loads(f"{preamble}\n\n{body}")
        return "refused" if document.warnings else contents(document)

    assert outcome(lazily) == expected
