"""Explanations as plain lines and as JSON. Nothing here imports Rich or Typer."""

from resolver.explain.wording.answers import reason_text, why_json, why_lines, why_not_json, why_not_lines
from resolver.explain.wording.conflict import conflict_json, conflict_lines, remedies_json
from resolver.explain.wording.phrases import printable

__all__ = [
    "conflict_json",
    "conflict_lines",
    "printable",
    "reason_text",
    "remedies_json",
    "why_json",
    "why_lines",
    "why_not_json",
    "why_not_lines",
]
