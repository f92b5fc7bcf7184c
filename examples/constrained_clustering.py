"""The constrained Gaussian mixture of Graça et al. (2007), figure 1.

Nine points stand in three columns. Plain EM makes each column a cluster. If every column is
expected to hold at least one point of every cluster, EM makes each row a cluster.
"""

import numpy as np
from numpy.typing import NDArray

from align_plugin import Constraint, project_posteriors

POINTS = np.array([(3.0 * column, 1.0 * row) for row in range(3) for column in range(3)])


def cluster(constraints: list[Constraint]) -> NDArray[np.intp]:
    """Fit three axis-aligned Gaussians by EM; return each point's cluster, as a grid."""
    means, variances = np.array([[0.0, 0.0], [3.0, 1.0], [6.0, 2.0]]), np.ones((3, 2))
    for _ in range(60):
        distances = (POINTS[:, None] - means) ** 2
        likelihoods = np.exp(-(distances / variances + np.log(variances)).sum(2) / 2)
        posteriors = project_posteriors(likelihoods, constraints, precision=1e-4)
        weights = posteriors / posteriors.sum(0)
        means = weights.T @ POINTS
        variances = (weights[:, :, None] * (POINTS[:, None] - means) ** 2).sum(0) + 0.05
    return np.asarray(posteriors.argmax(1).reshape(3, 3))


# At least one is written as: minus the expected number is at most minus one.
AT_LEAST_ONE = [
    Constraint({(3 * row + column, label): -1 for row in range(3)}, -1)
    for column in range(3)
    for label in range(3)
]

if __name__ == "__main__":
    print(f"Plain EM:\n{cluster([])}\nConstrained EM:\n{cluster(AT_LEAST_ONE)}")
