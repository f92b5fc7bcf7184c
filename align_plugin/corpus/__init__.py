"""Sentence pairs as token ids."""
