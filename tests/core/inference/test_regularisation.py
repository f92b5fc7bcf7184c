"""The KL projections against a general optimiser over the enumerated alignments."""

import numpy as np
import pytest
from reference import Chain, random_pair
from scipy.optimize import minimize

from align_plugin import (
    Aligner,
    AlignWarning,
    Constraint,
    InputError,
    Pair,
    SettingsError,
    project_posteriors,
)
from align_plugin.aligner import model_of

TIGHT = {"precision": 1e-5, "max_iterations": 500}


def closest(p, features, bounds, slack=0.0, equal=False):
    """Minimise KL(q || p) over the simplex itself, knowing nothing of the dual."""

    def excess(q):
        violation = q @ features - bounds
        return violation if equal else np.maximum(violation, 0)

    if slack:
        limit = {"fun": lambda q: slack - excess(q) @ excess(q) / slack, "type": "ineq"}
        limit["jac"] = lambda q: -2 * features @ excess(q) / slack
    else:
        limit = {"fun": lambda q: bounds - q @ features, "jac": lambda q: -features.T}
        limit["type"] = "eq" if equal else "ineq"
    result = minimize(
        lambda q: q @ np.log(q / p),
        np.full(len(p), 1 / len(p)),
        jac=lambda q: np.log(q / p) + 1,
        method="SLSQP",
        bounds=[(1e-12, 1)] * len(p),
        constraints=[limit, {"type": "eq", "fun": lambda q: q.sum() - 1, "jac": np.ones_like}],
        options={"maxiter": 2000, "ftol": 1e-12},
    )
    assert result.status in (0, 8), result.message  # 8: no step improves it within rounding
    return result.x, result.fun


def enumerated(aligner, pair, direction):
    weights, links = Chain(model_of(aligner), *pair, direction).enumerate()
    return weights / weights.sum(), links, np.log(weights.sum())


def crowded_pair(sample, seed):
    """A pair in which two tokens want the same partner."""
    source, target = random_pair(np.random.default_rng(seed), sample, 2, 1)
    return [*source[: 1 + seed % 2], "house"], ["maison", *target, "maison"]


@pytest.fixture(scope="module", params=["model2", "hmm"])
def stages(request):
    return f"model1:1,{request.param}:1"


@pytest.mark.parametrize("slack", [0.0, 0.2])
@pytest.mark.parametrize("seed", range(3))
def test_bijective(sample, stages, seed, slack):
    aligner = Aligner(training="bijective", stages=stages).fit(sample)
    pair = crowded_pair(sample, seed)
    assert aligner.with_options(project=False).posteriors(*pair).forward.sum(1).max() > 1.25
    found = aligner.with_options(slack=slack, **TIGHT).posteriors(*pair)
    for direction, matrix in enumerate([found.forward, found.reverse]):
        p, links, log_total = enumerated(aligner, pair, direction)
        fertilities = links.sum(1 if direction else 2)
        q, divergence = closest(p, fertilities, np.ones(fertilities.shape[1]), slack)
        np.testing.assert_allclose(matrix, np.tensordot(q, links, 1), atol=2e-3)
        assert found.scores[direction] == pytest.approx(log_total - divergence, abs=2e-3)


@pytest.mark.parametrize("slack", [0.0, 0.05])
@pytest.mark.parametrize("seed", range(3))
def test_symmetric(sample, stages, seed, slack):
    aligner = Aligner(training="symmetric", stages=stages).fit(sample)
    pair = crowded_pair(sample, seed)
    found = aligner.with_options(slack=slack, **TIGHT).posteriors(*pair)
    (p1, links1, log1), (p2, links2, log2) = (enumerated(aligner, pair, d) for d in (0, 1))
    features = np.concatenate([links1, -links2]).reshape(len(p1) + len(p2), -1)
    mixture = np.concatenate([p1, p2]) / 2
    q, divergence = closest(mixture, features, np.zeros(features.shape[1]), slack, equal=True)
    assert divergence > 0.01
    q1, q2 = q[: len(p1)], q[len(p1) :]
    np.testing.assert_allclose(found.forward, np.tensordot(q1 / q1.sum(), links1, 1), atol=5e-3)
    np.testing.assert_allclose(found.reverse, np.tensordot(q2 / q2.sum(), links2, 1), atol=5e-3)
    assert sum(found.scores) == pytest.approx(log1 + log2 - 2 * divergence, abs=5e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_users_constraints_on_links(sample, stages, seed):
    aligner = Aligner(stages=stages, **TIGHT).fit(sample)
    random = np.random.default_rng(seed)
    pair = random_pair(random, sample, 3, 3)
    weights = np.stack([random.uniform(0.2, 1, (3, 3)) * 50, -np.eye(3)[::-1]])
    bounds = np.array([60, -1.5])
    constraints = [Constraint(weights[0], 60), Constraint({(i, 2 - i): -1 for i in range(3)}, -1.5)]
    (found,) = aligner.posteriors_many([Pair(*pair, constraints=constraints)])
    for direction, matrix in enumerate([found.forward, found.reverse]):
        p, links, _ = enumerated(aligner, pair, direction)
        q, divergence = closest(p, np.tensordot(links, weights, ([1, 2], [1, 2])), bounds)
        assert divergence > 0.01
        np.testing.assert_allclose(matrix, np.tensordot(q, links, 1), atol=2e-3)


def test_constraints_hold_within_the_default_precision(sample):
    bijective = Aligner(training="bijective").fit(sample)
    for found in bijective.posteriors_many(sample):
        for fertility in (found.forward.sum(1), found.reverse.sum(0)):
            assert np.linalg.norm(np.maximum(fertility - 1, 0)) <= 0.0051 * len(fertility)


def asymmetry(found):
    """The norm of the violation. The mixture's weights are hidden, so take those that fit best."""
    both = found.forward + found.reverse
    share = (both * found.reverse).sum() / (both * both).sum()
    return np.linalg.norm(share * both - found.reverse)


@pytest.mark.filterwarnings("ignore:.*cap of 2000")
def test_symmetry_holds_where_agreement_alone_does_not_reach_it(aligner, sample):
    symmetric = Aligner(training="symmetric", max_iterations=300).fit(sample)
    for found in symmetric.posteriors_many(sample):
        assert asymmetry(found) <= 0.0011 + 0.001 * found.matrix.size

    # Much of the sample is so easy that any model is symmetric on it.
    hard = [random_pair(np.random.default_rng(seed), sample, 8, 9) for seed in range(100)]

    def symmetric_pairs(model):
        return sum(asymmetry(found) <= 0.005 for found in model.posteriors_many(hard))

    tight = {"slack": 0.001, "precision": 2e-6, "max_iterations": 2000}
    assert symmetric_pairs(symmetric.with_options(**tight)) > 90
    assert symmetric_pairs(aligner.with_options(**tight)) < 5


def test_the_iteration_cap_is_reported(sample):
    with pytest.warns(AlignWarning, match=r"stopped \d+ times at the cap of 1 "):
        aligner = Aligner(training="bijective", max_iterations=1).fit(sample)
    assert aligner.history[-1].capped > 0
    with pytest.warns(AlignWarning, match="cap of 1"):
        list(aligner.align_many(sample))


def test_constraints_in_training_change_the_model(sample):
    def without_cats(source, target):
        cells = {
            (i, j): 1
            for i, e in enumerate(source)
            for j, f in enumerate(target)
            if (e, f) == ("cat", "chat")
        }
        return Pair(source, target, constraints=[Constraint(cells, 0.001)])

    pairs = [without_cats(*pair) for pair in sample]
    pair = ["the", "cat"], ["chat", "le"]
    free, bound = (Aligner().fit(each).posteriors(*pair).matrix[1, 0] for each in (sample, pairs))
    assert bound < 0.5 < free
    with pytest.raises(SettingsError, match="choose agreement or independent"):
        Aligner(training="symmetric").fit(pairs)


@pytest.mark.parametrize("seed", range(3))
def test_any_table_of_posteriors(seed):
    random = np.random.default_rng(seed)
    table, weights = random.dirichlet(np.ones(3), 4), random.uniform(0, 1, (2, 4, 3))
    bounds = 0.85 * np.tensordot(weights, table, 2)
    choices = np.eye(3)[np.indices([3] * 4).reshape(4, -1).T]
    p = (choices * table).sum(2).prod(1)
    q, _ = closest(p, np.tensordot(choices, weights, ([1, 2], [1, 2])), bounds)
    found = project_posteriors(table, map(Constraint, weights, bounds), precision=1e-6)
    np.testing.assert_allclose(found, np.tensordot(q, choices, 1), atol=1e-3)


def test_impossible_and_malformed_tables():
    with pytest.warns(AlignWarning, match="cap"):
        project_posteriors([[0.5, 0.5]], [Constraint([[1, 1]], 0.5)])
    assert project_posteriors([[1, 3]], []).tolist() == [[0.25, 0.75]]
    with pytest.raises(InputError, match="shape"):
        project_posteriors([[0.5, 0.5]], [Constraint([[1, 1, 1]], 1)])
    with pytest.raises(InputError, match="positive sum"):
        project_posteriors([[0, 0]], [])
