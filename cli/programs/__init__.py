"""The entry points: `resolve`, `resolve-cudf` and `resolve-edsp`."""
