"""Fuzz the EDSP reader: only `InputError` may escape, and skimming must agree with parsing in full.

Usage: python fuzz/edsp.py -max_total_time=120 SCRATCH_FOLDER fixtures/edsp    (needs atheris)
"""

import io
import sys

import atheris

with atheris.instrument_imports(include=["resolver.debian", "cudf_parser.source"]):
    from cudf_parser import InputError
    from cudf_parser.source import read_bytes
    from resolver import resolve
    from resolver.debian import apt_command
    from resolver.debian.answering.answer import format_answer
    from resolver.debian.scenario import parse_scenario


def translation(data):
    scenario = parse_scenario(data)
    universe = scenario.universe
    packages = [
        (p.name, p.version, p.installed, p.keep, p.depends, p.conflicts, p.provides, dict(p.properties))
        for p in universe
    ]
    result = resolve(universe, scenario.request, scenario.criteria, timeout=5)
    answers = [(format_answer(plan), apt_command(plan)) for plan in result.plans]
    return packages, scenario.request, answers


def read(saved):
    try:
        data, _ = read_bytes(io.BytesIO(saved))
        # A leading comment turns the skim off.
        parsed = translation(b"#\n" + data)
    except InputError:
        try:
            translation(read_bytes(io.BytesIO(saved))[0])
        except InputError:
            return
    else:
        assert translation(data) == parsed


if __name__ == "__main__":
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
