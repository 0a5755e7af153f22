"""Write small scenarios, and read plans back in Debian's terms."""

from resolver import resolve
from resolver.debian.scenario import parse_scenario


def stanza(fields):
    """Keys are written with `_` for `-`. `True` is yes, and false values are left out."""
    values = {key.replace("_", "-"): "yes" if value is True else value for key, value in fields.items()}
    return "".join(f"{key}: {value}\n" for key, value in values.items() if value) + "\n"


def package(name, version="1", architecture="amd64", **fields):
    defaults = {"APT_Pin": "500", "APT_Candidate": True}
    return {"Package": name, "Architecture": architecture, "Version": version, **defaults, **fields}


def old(name, version="1", architecture="amd64", **fields):
    """An installed version that is not the candidate."""
    return package(name, version, architecture, Installed=True, APT_Candidate=False, **fields)


def scenario_text(packages, **request):
    head = {"Request": "EDSP 0.5", "Architecture": "amd64", "Architectures": "amd64 i386", **request}
    return stanza(head) + "".join(stanza({**p, "APT_ID": str(n)}) for n, p in enumerate(packages))


def scenario(packages, **request):
    return parse_scenario(scenario_text(packages, **request).encode())


def best_plan(problem, criteria=None, **options):
    result = resolve(problem.universe, problem.request, criteria or problem.criteria, timeout=None, **options)
    assert result.status == "optimal"
    return result.best


def outcome(problem, criteria=None, **options):
    """The installation after the best plan, as `name=version` words."""
    installation = best_plan(problem, criteria, **options).installation
    return {f"{each.name}={problem.universe.spell_version(each)}" for each in installation}


def suite(codename, origin="Debian"):
    """The field that says where a version is from."""
    return {"APT_Release": f"\n o={origin},a={codename.replace('elm', 'stable')},n={codename},c=main"}


def backport(name, version, **fields):
    return package(
        name, version, **{"APT_Pin": "100", "APT_Candidate": False, **suite("elm-backports"), **fields}
    )


def changes(plan):
    """`name=version` for what comes, and `name-` for what goes."""
    coming = {each.name: plan.universe.spell_version(each) for each in plan.install}
    going = {f"{each.name}-" for each in plan.remove if each.name not in coming}
    return {f"{name}={version}" for name, version in coming.items()} | going
