"""Explanations as plain lines and as JSON. Nothing here imports Rich or Typer.

Printing a plan needs only `reasons` and `phrases`, so the other modules are imported by name.
"""

from resolver.explain.wording.phrases import printable
from resolver.explain.wording.reasons import reason_text

__all__ = ["printable", "reason_text"]
