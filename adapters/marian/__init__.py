"""Marian's lexical shortlists, for the command ``align-plugin shortlist``."""
