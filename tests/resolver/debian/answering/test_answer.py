import re
import shlex

from resolver.debian import apt_command
from resolver.debian.answering.answer import format_answer
from tests.resolver.debian.scenarios import best_plan, old, package, scenario

PACKAGES = [
    package("app", "1:2~b", Depends="lib (>= 2), new", Conflicts="rival"),
    old("lib", APT_Automatic=True),
    package("lib", "2"),
    package("new"),
    package("rival", "1", "i386", Installed=True, Depends="orphan"),
    package("orphan", "1", "i386", Installed=True, APT_Automatic=True, Depends="orphan"),
    package("mine", Installed=True, Suggests="nice"),
    package("nice", Installed=True, APT_Automatic=True),
    package("linux-image-6", Installed=True, APT_Automatic=True, Section="kernel"),
]


def actions(**request):
    answer = format_answer(best_plan(scenario(PACKAGES, Install="app:amd64", **request)))
    return re.findall(r"^(?:Install|Remove|Autoremove): \d+", answer, re.MULTILINE)


def test_the_answer_is_a_difference_that_points_out_unused_packages():
    assert actions() == ["Remove: 4", "Install: 0", "Install: 2", "Install: 3", "Autoremove: 5"]


def test_autoremove_removes_them():
    assert actions(Autoremove=True) == ["Remove: 4", "Remove: 5", "Install: 0", "Install: 2", "Install: 3"]


def test_the_command_names_every_version_and_keeps_dependencies_automatic():
    assert apt_command(best_plan(scenario(PACKAGES, Install="app:amd64"))) == (
        "apt-get install --no-install-recommends --mark-auto -- 'app=1:2~b' lib=2 new=1 rival:i386-"
        " && apt-mark manual -- app"
    )


def test_a_plan_without_changes_has_no_command():
    assert apt_command(best_plan(scenario(PACKAGES))) == ""


def test_the_command_quotes_whatever_a_name_holds():
    command = apt_command(best_plan(scenario([package("-a;'$b")], Install="-a;'$b:amd64")))
    assert shlex.split(command)[-2:] == ["--", "-a;'$b=1"]
