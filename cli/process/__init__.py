"""The process's own affairs: its clock, signals, streams and output files."""
