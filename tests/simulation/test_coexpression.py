import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from subgraphdsl import (
    DataError,
    Replicates,
    SubgraphDSLError,
    coexpression,
    coexpression_networks,
)

GENES = ["NA", "007", "lacZ", "araC", "β", "crp", "fis", "hns", "lrp", "fur"]


def table(n_conditions=25, seed=0):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(n_conditions, 1)) * np.linspace(-2, 2, len(GENES))
    return pd.DataFrame(shared + rng.normal(size=shared.shape), columns=GENES)


def edges(networks, r=0):
    ends = np.argwhere(networks[r].toarray())
    return {frozenset((networks.labels[i], networks.labels[j])) for i, j in ends}


def by_testing_each_pair(expression, fwer):
    pairs = list(combinations(expression, 2))
    r = np.array([stats.pearsonr(expression[a], expression[b]).statistic for a, b in pairs])
    p_values = 2 * stats.norm.sf(np.abs(np.arctanh(r)) * np.sqrt(len(expression) - 3))
    return {frozenset(pair) for pair, p in zip(pairs, p_values, strict=True) if p < fwer / 45}


@pytest.mark.parametrize("fwer", [0.001, 0.05, 0.5])
def test_agrees_with_a_test_of_each_pair_whatever_the_order_of_genes(fwer, monkeypatch):
    monkeypatch.setattr(coexpression, "_BLOCK_CELLS", 30)
    tables = {"day 1": table(), "day 2": table(40, seed=1).iloc[:, ::-1]}
    networks = coexpression_networks(tables, fwer)
    assert isinstance(networks, Replicates)
    assert (networks.labels, networks.names) == (tuple(GENES), ("day 1", "day 2"))
    assert pickle.loads(pickle.dumps(networks[:1])).nominal_alpha == fwer / 45
    for r, expression in enumerate(tables.values()):
        assert 0 < len(edges(networks, r)) < 45
        assert edges(networks, r) == by_testing_each_pair(expression, fwer)


def test_ecoli(reference):
    path = reference / "data" / "ecoli_expression.csv"
    for expression in path, pd.read_csv(path, index_col=0):
        networks = coexpression_networks(expression)
        assert (networks.n_nodes, len(edges(networks))) == (153, 1501)
        assert networks.nominal_alpha == 0.05 / 11628


def test_arrays_and_units_make_no_difference():
    values, expected = table().to_numpy(), coexpression_networks(table())[0].toarray()
    for same in values, values.tolist(), [values], np.array([values]), values * 1e200, values + 1e6:
        assert np.array_equal(coexpression_networks(same)[0].toarray(), expected)


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.csv.gz"])
@pytest.mark.parametrize("index", ["none", "numbers", "names"])
def test_files(tmp_path, name, index):
    saved = table().rename("c{}".format).rename_axis("condition") if index == "names" else table()
    saved.to_csv(tmp_path / name, sep="\t" if "tsv" in name else ",", index=index != "none")
    networks = coexpression_networks(tmp_path / name)
    assert (networks.labels, networks.names) == (tuple(GENES), (name,))
    assert edges(networks) == by_testing_each_pair(table(), 0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"header": False}, "first row holds numbers"),
        ({"index_label": "sample"}, "could be a gene"),
        ({"sep": "|"}, "has no commas"),
        ({"header": ["a"] * 10}, "duplicate"),
        ({"encoding": "utf-16"}, "pass the DataFrame"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, options, message):
    table().to_csv(tmp_path / "a.csv", **options)
    with pytest.raises(DataError, match=message):
        coexpression_networks(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (table().assign(crp=0.1), "constant.*'crp'"),
        (table().assign(crp=[0.3, 0.1 + 0.2] * 12 + [0.3]), "constant.*'crp'"),
        (table().assign(fis=[1, 2, np.nan, 4, 5] * 5), "5 missing.*gene 'fis' in condition 2"),
        (table().assign(fis=pd.array([1, None, 3, 4, 5] * 5)), "missing.*'fis'"),
        (table().assign(fis=-np.inf), "infinite.*'fis'"),
        (table().assign(strain="K-12"), "'K-12'.*'strain'"),
        (table().reset_index(names="Unnamed: 0"), "index_col=0"),
        (table(3), "at least 4 conditions"),
        (table()[["crp"]], "at least 2 genes"),
        ([table(), table().drop(columns="fur")], "different genes: 'fur'"),
        ([table(), table().to_numpy()], "names its genes"),
        (np.arange(5.0), "not a table"),
        ("absent.csv", "Cannot open"),
        ([], "No expression"),
    ],
)
def test_bad_tables_name_the_cause(expression, message):
    with pytest.raises(DataError, match=message):
        coexpression_networks(expression)


def test_totals_are_a_doubt():
    (of_genes,) = coexpression_networks(table().assign(All=table().sum(axis=1))).doubts
    assert "'All' holds the sums of the others, but was read as a gene" in of_genes
    below = pd.concat([table(), table().sum().to_frame("Total").T])
    assert "read as a condition" in coexpression_networks(below).doubts[0]


def test_an_empty_network_is_a_doubt():
    assert "no edges" in coexpression_networks(table(4), fwer=1e-6).doubts[0]


@pytest.mark.parametrize("fwer", [0, 1, 5, np.nan, "0.05"])
def test_bad_fwer(fwer):
    with pytest.raises(SubgraphDSLError, match="fwer"):
        coexpression_networks(table(), fwer)


@pytest.mark.parametrize(
    "options", [{}, {"index_label": "gene"}, {"index_label": False}, {"sep": "\t"}, {"sep": ";"}]
)
def test_genes_in_rows(tmp_path, options):
    table().rename(lambda k: k / 2).T.to_csv(path := tmp_path / "a.txt", **options)
    for given in table().T, path:
        if options.get("index_label") is False:
            table().rename("c{}".format).T.to_csv(path, **options)
        networks = coexpression_networks(given, genes="rows")
        assert (edges(networks), networks.doubts) == (by_testing_each_pair(table(), 0.05), ())


def test_genes_that_were_read_as_conditions_are_a_doubt():
    headed = table().rename_axis("GeneID")
    assert 'genes="rows"' in coexpression_networks(headed).doubts[0]
    assert not coexpression_networks(headed, genes="columns").doubts
