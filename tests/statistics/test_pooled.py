"""The default fit against a slow, literal reading of docs/method.md, and its invariances."""

import numpy as np
import pytest
from scipy import stats

from subgraphdsl import Motif, NoisyNetworkModel
from subgraphdsl.noise import Rates
from tests.oracle import density_and_gradient
from tests.statistics.histograms import rival_maximum
from tests.statistics.networks import clustered, measure, survey

KNOWN = [{}, {"alpha": 0.05}, {"beta": 0.15}, {"alpha": 0.05, "beta": 0.15}]


def literal_fit(texts, networks, parameters, free, directed=False, clipped=False):
    """Densities and their covariance with alpha and beta, with derivatives by differences."""
    n, p = len(networks), len(networks[0])
    is_pair = ~np.eye(p, dtype=bool) if directed else np.tri(p, k=-1, dtype=bool)
    seen = np.sum(networks, axis=0)

    def table(theta):
        f = stats.binom.pmf(np.arange(n + 1), n, [[theta[0]], [1 - theta[1]]])
        m = [1 - theta[2], theta[2]] @ f
        r = f[1] / m
        return f, m, (r - f[0] @ r) / (f[1] @ r - f[0] @ r)

    f, m, w = table(parameters)
    steps = 1e-6 * np.eye(3)[free]
    dm, dw = (
        np.array([table(parameters + h)[k] - table(parameters - h)[k] for h in steps]).T / 2e-6
        for k in (1, 2)
    )
    estimating = dm / m[:, None]
    phi = np.linalg.solve(estimating.T @ dm, estimating.T).T / is_pair.sum()

    found = [density_and_gradient(Motif.parse(t, directed), w[seen], directed) for t in texts]
    gradient = np.array([g[is_pair] for _, g in found] + [np.zeros(is_pair.sum())] * 2)
    d = gradient @ dw[seen[is_pair]]
    d[-2:] = np.eye(3)[:2, free]
    a = np.clip(w, 0, 1)[seen[is_pair]] if clipped else w[seen[is_pair]]
    total = 0
    for chances, b in zip(f, (1 - a, a), strict=True):
        k = np.cov(np.column_stack([w, phi]).T, aweights=chances, bias=True)
        cross = np.outer(gradient @ b, d @ k[1:, 0])
        total += k[0, 0] * (gradient * b) @ gradient.T + cross + cross.T
        total += b.sum() * d @ k[1:, 1:] @ d.T
    return [c for c, _ in found], total


@pytest.mark.parametrize("known", KNOWN)
@pytest.mark.parametrize(("n", "directed"), [(3, False), (4, True), (7, False)])
def test_the_pooled_fit_follows_the_formula(known, n, directed):
    texts = ["edge", "path(2)", "cycle(3)", "induced(path(3))"]
    networks = survey(1, 18, n, directed=directed)
    model = NoisyNetworkModel([*texts, "alpha", "beta"], networks, directed=directed, **known)
    results = model.fit()

    stated = Rates(known.get("alpha"), known.get("beta"))
    seen = np.sum(networks, axis=0)[~np.eye(18, dtype=bool)]
    parameters = rival_maximum(np.bincount(seen, minlength=n + 1), stated)[0]
    density, covariance = literal_fit(texts, networks, parameters, stated.free, directed)
    np.testing.assert_allclose(results.params, [*density, *parameters[:2]], rtol=1e-5)
    scale = np.outer(*[results.bse + (results.bse == 0)] * 2)
    np.testing.assert_allclose(results.cov_params() / scale, covariance / scale, atol=1e-5)


def test_a_covariance_that_is_not_valid_is_computed_again_with_clipped_weights():
    """Motifs that are all but absent from small networks."""
    texts, free, n_clipped = ["triangle", "clique(4)"], np.array([False, False, True]), 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        networks = measure(rng, clustered(rng, 14, 0.12, 0.12), 0.1, 0.3, 3)
        results = NoisyNetworkModel(texts, networks, alpha=0.1, beta=0.3).fit()
        parameters = results._analysis.noise.mixture.values
        expected = literal_fit(texts, networks, parameters, free)[1][:2, :2]
        clipped = np.linalg.eigvalsh(expected)[0] < 0
        if clipped:
            expected = literal_fit(texts, networks, parameters, free, clipped=True)[1][:2, :2]
        np.testing.assert_allclose(results.cov_params(), expected, rtol=1e-6)
        assert any("weights clipped" in doubt for doubt in results.doubts) == clipped
        assert (results.bse > 0).all()
        n_clipped += clipped
    assert 0 < n_clipped < 40


def test_the_delta_method_carries_the_covariance_to_derived_terms():
    formula = "e = edge + t = triangle + beta + log(t / e^3) + I(sqrt(e) * beta - t)"
    results = NoisyNetworkModel(formula, survey(0)).fit()
    e, t, beta = results.params[:3]
    jacobian = np.vstack([np.eye(3), [-3 / e, 1 / t, 0], [beta / 2 / e**0.5, -1, e**0.5]])
    covariance = results.cov_params().to_numpy()
    np.testing.assert_allclose(results.params[3:], [np.log(t / e**3), e**0.5 * beta - t])
    np.testing.assert_allclose(covariance, jacobian @ covariance[:3, :3] @ jacobian.T, rtol=1e-10)


def test_with_one_replicate_the_two_methods_agree():
    model = NoisyNetworkModel("census(4)", survey(0)[:1], alpha=0.05, beta=0.15)
    pooled, moments = model.fit(), model.fit(method="moments")
    np.testing.assert_allclose(pooled.params, moments.params, rtol=1e-10)
    np.testing.assert_allclose(pooled.cov_params(), moments.cov_params(), rtol=1e-8)


@pytest.mark.parametrize("known", KNOWN)
@pytest.mark.parametrize(("n", "directed"), [(3, False), (5, False), (4, True)])
def test_the_default_fit_ignores_the_order_of_replicates_and_nodes(known, n, directed):
    networks = survey(2, 25, n, directed=directed)
    rng = np.random.default_rng(n)
    nodes = rng.permutation(25)
    shuffled = [networks[r][np.ix_(nodes, nodes)] for r in np.roll(np.arange(n), 1)]
    formula = "edge + census(3) + count(cycle(4)) + transitivity + alpha + beta"
    a, b = (
        NoisyNetworkModel(formula, data, directed=directed, **known).fit()
        for data in (networks, shuffled)
    )
    np.testing.assert_allclose(a.to_frame(simultaneous=True), b.to_frame(simultaneous=True), 1e-7)
    scale = np.outer(*[a.bse + (a.bse == 0)] * 2)
    np.testing.assert_allclose(a.cov_params() / scale, b.cov_params() / scale, atol=1e-9)
    np.testing.assert_allclose(a.diagnostics, b.diagnostics, rtol=1e-9)  # motif_rates is a sum
    assert a.notes == b.notes
