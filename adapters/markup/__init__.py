"""Projection onto raw text: inline markup, and spans of characters."""

from .lines import Tagged, project_markup, project_markup_many
from .spans import TextSpan, project_spans, project_spans_many

__all__ = [
    "Tagged",
    "TextSpan",
    "project_markup",
    "project_markup_many",
    "project_spans",
    "project_spans_many",
]
