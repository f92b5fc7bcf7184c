"""Plain EM, and training by agreement (Liang et al. 2006)."""

from .method import Method

INDEPENDENT = Method(name="independent")
AGREEMENT = Method(name="agreement", shared=True, monotone_jumps=False)
