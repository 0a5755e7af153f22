"""The archive under one request: the versions that it admits, and what a plan costs its owner."""
