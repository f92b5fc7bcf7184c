"""A spaCy parser that trains on trees with missing heads. Use it by its name, ``partial_parser``.

spaCy imports this package whenever it makes any pipeline, so it imports nothing itself.
"""
