"""Where pickles from releases of formats 1 and 2 look for the records of ``user_data``."""

from .user_data import Links
from .user_data import StoredTranslation as Translation

__all__ = ["Links", "Translation"]
