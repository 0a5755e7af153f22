"""The scenarios of packse, the test suite of uv's resolver, through `--pypi` and an index on loopback."""

import json

from tests.resolver.pypi.server import Server, isolate


def served(index):
    return {
        name: {version: {**each, "requires": each["dependencies"]} for version, each in releases.items()}
        for name, releases in index.items()
    }


def fault(resolve, folder, scenario):
    (folder / "requirements.in").write_text("".join(f"{line}\n" for line in scenario["requires"]))
    python = f"--python {scenario['python']}" if "python" in scenario else ""
    with Server(served(scenario["index"])) as server:
        code, out, err = resolve(
            f"solve --pypi requirements.in --index-url {server.url} {python} -o pins.txt"
        )
    if code != (0 if scenario["possible"] else 1) or scenario.get("says", "") not in (out + err).lower():
        return f"exit {code}: {out}{err}"
    if "plan" not in scenario:
        return None
    lines = (folder / "pins.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if line[:1].isalnum())
    return None if pins == scenario["plan"] else f"{pins}, expected {scenario['plan']}"


def test_every_scenario_gets_its_plan_or_its_conflict(corpus, resolve, monkeypatch, tmp_path):
    isolate(monkeypatch, tmp_path)
    faults = {}
    for name, scenario in json.loads((corpus / "catalogues/packse.json").read_text()).items():
        (tmp_path / "pins.txt").unlink(missing_ok=True)
        faults[name] = fault(resolve, tmp_path, scenario)
    assert len(faults) > 50
    assert not any(faults.values()), "\n".join(f"{name}: {found}" for name, found in faults.items() if found)
