"""Conditions, sides, impossible and unmeasured pairs, against a list of every placement."""

from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest

from subgraphdsl import DataError, LimitError, NoisyNetworkModel, read_networks
from subgraphdsl.estimation import queries
from subgraphdsl.networks import PairMask, replicates_from_keys

N, NAMES = 9, "ijkl"
ALPHA, BETA = 0.1, 0.25


def random_networks(rng, kind, gaps):
    """Three replicates, with the possible pairs and each one's measured pairs as matrices."""
    directed = kind == "directed"

    def pairs(chance):
        cells = (rng.random((N, N)) < chance) & ~np.eye(N, dtype=bool)
        return cells if directed else np.triu(cells) | np.triu(cells).T

    attributes = pd.DataFrame(
        {"kind": rng.permutation(list("aabbbccca")), "age": rng.permutation(N) % 4}
    )
    possible = pairs(0.8 if "impossible" in gaps else 1)
    if kind == "bipartite":
        is_row = rng.permutation(N) < 4
        attributes["side"] = np.where(is_row, "row", "column")
        possible &= is_row[:, None] != is_row
    truth = pairs(0.5)
    measured = [pairs(0.55 if "unmeasured" in gaps else 1) for _ in range(3)]
    seen = [np.where(truth, pairs(1 - BETA), pairs(ALPHA)) & possible & m for m in measured]
    networks = replicates_from_keys(
        [np.flatnonzero(each if directed else np.triu(each)) for each in seen],
        N,
        directed=directed,
        attributes=attributes,
        bipartite=kind == "bipartite",
        possible=PairMask(possible, directed) if "impossible" in gaps else None,
        measured=[PairMask(each, directed) for each in measured],
    )
    return networks, possible, measured, seen


def random_motif(rng, kind):
    """Its text, its links with their tau, and its conditions as one function of the nodes' rows."""
    k = int(rng.integers(2, 5))
    links = {(int(rng.integers(v)), v): int(rng.random() < 0.8) for v in range(1, k)}
    for u, v in (permutations if kind == "directed" else combinations)(range(k), 2):
        if (u, v) not in links and rng.random() < 0.3:
            links[u, v] = int(kind != "bipartite" and rng.random() < 0.6)
    texts, tests = [], []
    for _ in range(rng.integers(4)):
        u, v = rng.choice(k, 2, replace=False)
        a, b = NAMES[u], NAMES[v]
        choices = [
            (f'{a}.kind == "a"', lambda x, u=u: x[u]["kind"] == "a"),
            (f'{a}.kind in ("b", "c")', lambda x, u=u: x[u]["kind"] in "bc"),
            (f"{a}.age >= 1", lambda x, u=u: x[u]["age"] >= 1),
            (f"{a}.kind == {b}.kind", lambda x, u=u, v=v: x[u]["kind"] == x[v]["kind"]),
            (f"{a}.age != {b}.age", lambda x, u=u, v=v: x[u]["age"] != x[v]["age"]),
        ]
        if kind == "bipartite":
            choices.append((f'{a}.side == "row"', lambda x, u=u: x[u]["side"] == "row"))
        text, test = choices[rng.integers(len(choices))]
        texts.append(text)
        tests.append(test)
    arrow = "->" if kind == "directed" else "-"
    written = ", ".join(
        f"{'!' * (not t)}{NAMES[u]}{arrow}{NAMES[v]}" for (u, v), t in links.items()
    )
    conditions = " | " + ", ".join(texts) if texts else ""
    return f"edges({written}{conditions})", links, lambda x: all(test(x) for test in tests)


def possible_copies(links, holds, networks, possible):
    """Each copy once, as its set of (pair, tau), if any of its placements meets the conditions."""
    rows, copies = networks.attributes.to_dict("records"), set()
    for nodes in permutations(range(N), 1 + max(map(max, links))):
        placed = [((nodes[u], nodes[v]), tau) for (u, v), tau in links.items()]
        if all(possible[pair] for pair, tau in placed if tau) and holds([rows[n] for n in nodes]):
            order = tuple if networks.directed else sorted
            copies.add(frozenset((tuple(order(pair)), tau) for pair, tau in placed))
    return copies


def count_and_gradient(copies, score, known):
    kept = [copy for copy in copies if all(known[pair] for pair, _ in copy)]
    total, gradient = 0.0, np.zeros((N, N))
    for copy in kept:
        factors = {pair: score[pair] if tau else 1 - score[pair] for pair, tau in copy}
        total += np.prod(list(factors.values()))
        for pair, tau in copy:
            others = np.prod([x for other, x in factors.items() if other != pair])
            gradient[pair] += others if tau else -others
    scale = len(copies) / len(kept) if kept else np.nan
    return total * scale, gradient * scale


def pair_by_pair(noise, gradients, is_measured, clipped):
    """The covariance formula of the method's page, from each pair's gradient and outcome."""
    outcomes = np.zeros(N * N, dtype=int)
    outcomes[noise.keys] = noise.outcomes
    table, outcomes, g = noise.table, outcomes[is_measured.ravel()], gradients[:, is_measured]
    effect, total = g @ table.d_score[outcomes], 0
    in_state = np.zeros(table.score_variance.shape)
    for gradient, outcome in zip(g.T, outcomes, strict=True):
        edge = np.clip(table.score[outcome], 0, 1) if clipped else table.score[outcome]
        for state, weight in enumerate((1 - edge, edge)):
            at = table.stratum[outcome], state
            cross = np.outer(gradient, effect @ table.score_influence[at])
            direct = table.score_variance[at] * np.outer(gradient, gradient)
            total += weight * (direct + cross + cross.T)
            in_state[at] += weight
    return total + effect @ table.influence_covariance.total(in_state) @ effect.T


@pytest.mark.parametrize("gaps", ["none", "impossible", "unmeasured", "impossible, unmeasured"])
@pytest.mark.parametrize("kind", ["undirected", "directed", "bipartite"])
def test_counts_and_covariance_are_those_of_brute_force(kind, gaps):
    rng, n_compared = np.random.default_rng([len(kind), len(gaps), ord(gaps[0])]), 0
    for trial in range(5):
        networks, possible, measured, seen = random_networks(rng, kind, gaps)
        known = np.any(measured, axis=0) | ~possible
        texts, copies = [], []
        for text, links, holds in (random_motif(rng, kind) for _ in range(3)):
            found = possible_copies(links, holds, networks, possible)
            if not found:
                with pytest.raises(ValueError, match=r"no possible copy|contradict"):
                    NoisyNetworkModel(text, networks, alpha=ALPHA, beta=BETA).fit()
            elif np.isfinite(count_and_gradient(found, possible, known)[0]):
                texts.append(f"m{len(texts)} = count({text})")
                copies.append(found)
        if not texts:
            continue
        engine = "sparse" if gaps == "none" and trial % 2 else "auto"
        results = NoisyNetworkModel(texts, networks, alpha=ALPHA, beta=BETA).fit(engine=engine)

        noise = results._analysis.noise
        score = np.full(N * N, noise.table.score[0])
        score[noise.keys] = noise.table.score[noise.outcomes]
        score = score.reshape(N, N) * possible
        counts, gradients = zip(*(count_and_gradient(c, score, known) for c in copies), strict=True)
        np.testing.assert_allclose(results.params, counts, rtol=1e-9, atol=1e-9, err_msg=str(texts))

        is_measured = known & (possible if networks.directed else np.triu(possible))
        clipped = any("weights clipped" in note for note in results.notes)
        expected = pair_by_pair(noise, np.array(gradients), is_measured, clipped)
        np.testing.assert_allclose(results.cov_params(), expected, rtol=1e-7, atol=1e-8)

        alone = [
            [
                count_and_gradient(c, s * 1.0, m | ~possible)[0]
                for s, m in zip(seen, measured, strict=True)
            ]
            for c in copies
        ]
        np.testing.assert_allclose(results.observed, alone, rtol=1e-9, atol=1e-9)
        left_out = any(not known[pair] for each in copies for copy in each for pair, _ in copy)
        assert any("copies have a pair that no" in doubt for doubt in results.doubts) == left_out
        n_compared += len(texts)
    assert n_compared >= 8


def test_a_motif_with_no_possible_copy_says_why():
    ring = np.roll(np.eye(6, dtype=int), 1, axis=1)
    attributes = pd.DataFrame({"kind": list("abcdef")})
    networks = read_networks(ring + ring.T, attributes=attributes)
    with pytest.raises(DataError, match="no possible copy: no 2 distinct nodes meet its cond"):
        NoisyNetworkModel("edges(i-j | i.kind == j.kind)", networks, alpha=0, beta=0).fit()


def test_conditions_that_multiply_out_too_far_are_refused(monkeypatch):
    monkeypatch.setattr(queries, "MAX_PRODUCTS", 5)
    networks = random_networks(np.random.default_rng(0), "undirected", "none")[0]
    formula = 'edges(i-j-k-i | i.kind == "a", j.age >= 1)'
    with pytest.raises(LimitError, match="too many overlapping ways"):
        NoisyNetworkModel(formula, networks, alpha=ALPHA, beta=BETA).fit()
