"""Debian's packages as a universe: apt's scenarios in, plans for apt out."""

from resolver.debian.answering.command import apt_command
from resolver.debian.machine.state import machine_scenario
from resolver.debian.scenario import Scenario, load_scenario

__all__ = ["Scenario", "apt_command", "load_scenario", "machine_scenario"]
