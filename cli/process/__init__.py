"""The process's clock, signals, memory limit, streams and files."""
