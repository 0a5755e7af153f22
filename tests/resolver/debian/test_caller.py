"""What is taken from apt's command line and from its configuration."""

import pytest

from resolver.debian.caller import read_command
from resolver.debian.settings import Configuration


@pytest.mark.parametrize(
    ("line", "options", "named"),
    [
        ("-yo A=b install x=1 y/stable z-", "-o A=b", "x y z-"),
        ("--option=A=b -c file -t sid install -- x", "--option A=b -c file", "x"),
        ("--solver resolve-edsp remove x", "", ""),
        ("install --no-install-recommends -qq x", "-o APT::Install-Recommends=false", "x"),
        (
            "--ignore-hold --install-suggests=no upgrade",
            "-o APT::Ignore-Hold=true -o APT::Install-Suggests=no",
            "",
        ),
    ],
)
def test_a_command_line(line, options, named):
    assert read_command(["/usr/bin/apt", *line.split()]) == ("apt", (*options.split(),), (*named.split(),))


DUMP = """\
Dir "/root/";
Dir::State "var/lib";
Dir::State::status "status";
APT::install-recommends "no";
APT::NeverAutoRemove "";
APT::NeverAutoRemove:: "^a$";
APT::NeverAutoRemove:: "^b";
Binary::apt::APT::Install-Suggests "1";
"""


def test_a_configuration():
    own, other = Configuration(DUMP, "apt"), Configuration(DUMP, "apt-get")
    assert (own.settings().install_suggests, other.settings().install_suggests) == (True, False)
    assert not own.settings().install_recommends and own.settings().never_autoremove == ("^a$", "^b")
    assert (own.path("Dir::State::status"), own.path("Dir::Etc")) == ("/root//var/lib/status", "")
