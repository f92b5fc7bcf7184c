"""Plain EM, and training by agreement (Liang et al. 2006)."""

from .method import Method

INDEPENDENT = Method(shared=False)
AGREEMENT = Method(shared=True)
