"""What is taken from apt's command line and from its configuration."""

import shlex

import pytest

from resolver.debian.machine.caller import read_command
from resolver.debian.machine.settings import Configuration

RECOMMENDS = "-o APT::Install-Recommends="


@pytest.mark.parametrize(
    ("line", "options", "named"),
    [
        ("-yo A=b install x=1 y/stable z-", "-o A=b", "x y z-"),
        ("--option=A=b -c file -t sid install -- x", "-o A=b -c file", "x"),
        ("--OPTION A=b -oC=d -o=E=f --Config-File file install x", "-o A=b -o C=d -o E=f -c file", "x"),
        ("--solver resolve-edsp remove x", "", ""),
        ("-q 2 -y true -a i386 -P nocheck --with-source file install x", "", "x"),
        ("install --no-install-recommends -qq x", RECOMMENDS + "false", "x"),
        ("install --No-Install-Recommends x", RECOMMENDS + "false", "x"),
        ("install --without-install-recommends x", RECOMMENDS + "false", "x"),
        ("--install-recommends Off install x", RECOMMENDS + "false", "x"),
        ("--no-install-recommends 1 install x", RECOMMENDS + "true", "x"),
        ("install --no-upgrade x=1", "-o APT::Get::Upgrade=false", "x"),
        (
            "--ignore-hold --install-suggests=no upgrade",
            "-o APT::Ignore-Hold=true -o APT::Install-Suggests=false",
            "",
        ),
    ],
)
def test_a_command_line(line, options, named):
    caller = read_command(["/usr/bin/apt", *shlex.split(line)])
    assert caller[:3] == ("apt", (*options.split(),), (*named.split(),))


DUMP = """\
Dir "/root/";
Dir::State "var/lib";
Dir::State::status "status";
APT::install-recommends "no";
APT::Install-Suggests "0x1";
APT::NeverAutoRemove "";
APT::NeverAutoRemove:: "^a$";
APT::NeverAutoRemove:: "^b";
APT::NeverAutoRemove::KernelCount "3";
"""


def test_a_configuration():
    configuration = Configuration(DUMP)
    settings = configuration.settings()
    assert (settings.install_recommends, settings.install_suggests, settings.kernel_count) == (False, True, 3)
    assert settings.never_autoremove == ("^a$", "^b", "3")  # apt takes the count for a pattern too
    assert (configuration.path("Dir::State::status"), configuration.path("Dir::Etc")) == (
        "/root//var/lib/status",
        "",
    )
