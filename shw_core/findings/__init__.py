"""Findings as data, and the one sentence that reports each. docs/findings.md lists their codes."""

from . import of_limits, of_models, of_results, of_runs, of_skies
from .finding import KINDS, Cause, Finding, HasFindings, Severity, distinct, messages, takes_sentences
