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
    means = np.array([[0.0, 0.0], [3.0, 1.0], [6.0, 2.0]])
    variances = np.ones((3, 2))
    for _ in range(60):
        # The E-step. The axes of the distances are point, cluster and coordinate.
        distances = (POINTS[:, None] - means) ** 2
        log_likelihoods = -(distances / variances + np.log(variances)).sum(axis=2) / 2
        posteriors = project_posteriors(np.exp(log_likelihoods), constraints, precision=1e-4)

        # The M-step.
        weights = posteriors / posteriors.sum(axis=0)
        means = weights.T @ POINTS
        distances = (POINTS[:, None] - means) ** 2
        variances = (weights[:, :, None] * distances).sum(axis=0) + 0.05
    return np.asarray(posteriors.argmax(axis=1).reshape(3, 3))


def at_least_one(column: int, label: int) -> Constraint:
    """Expect at least one of a column's points in the cluster with this label."""
    points = [3 * row + column for row in range(3)]
    # At least one is written as: minus the expected number is at most minus one.
    return Constraint({(point, label): -1 for point in points}, -1)


AT_LEAST_ONE = [at_least_one(column, label) for column in range(3) for label in range(3)]

if __name__ == "__main__":
    print(f"Plain EM:\n{cluster([])}\nConstrained EM:\n{cluster(AT_LEAST_ONE)}")
