"""What this machine's apt knows and a scenario leaves out: its state, settings and command line."""
