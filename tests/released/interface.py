"""A record of what a user's program can rely on, taken from whichever subgraphdsl is imported.

`0.1.0.json` is the record of the first release, and the others are named for their commits. To
record another, run this file with that release installed, and keep what it prints beside them.
Never edit a record.

    python tests/released/interface.py > tests/released/COMMIT.json
"""

import contextlib
import inspect
import io
import json
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import subgraphdsl
from subgraphdsl import Motif, NoisyNetworkModel, compare, sensitivity, simulate
from subgraphdsl.cli import main

FORMULA = "edge + count(triangle) + open = edges(i-j, j-k, !k-i) + transitivity + alpha"
DIRECTED = "edge + reciprocity + transitivity + count(triad(030T))"
COMMANDS = ("", "demo", "fit", "check", "compare", "sensitivity", "study", "explain")


def network():
    return simulate.graph_with_counts(40, edges=160, triangles=150, seed=0)


def replicates(seed=1):
    return simulate.noisy_replicates(network(), 0.04, 0.15, 4, seed=seed)


def coexpression():
    rng = np.random.default_rng(2)
    signal = rng.normal(size=(30, 3)).repeat(4, axis=1)
    return subgraphdsl.coexpression_networks(list(signal + rng.normal(0, 0.7, (3, 30, 12))))


def objects():
    """One of each object that the package returns."""
    model = NoisyNetworkModel(FORMULA, replicates())
    results = model.fit()
    other = NoisyNetworkModel(FORMULA, replicates(seed=2)).fit()
    return {
        "replicates": model.networks,
        "coexpression": coexpression(),
        "model": model,
        "results": results,
        "summary": results.summary(),
        "check": results.check(),
        "wald_test": results.wald_test(["triangle = edge^3", "edge = 0.2"]),
        "comparison": compare(results, other),
        "sensitivity": sensitivity("transitivity", replicates()[:1], alpha=[0, 0.04], beta=0.1),
        "motif": Motif.parse("edges(i-j, j-k, !k-i)"),
    }


def members():
    """Each public attribute of the package and of its objects, with its type."""
    found = {
        module.__name__: {name: _kind(getattr(module, name)) for name in module.__all__}
        for module in (subgraphdsl, simulate)
    }
    for owner, value in objects().items():
        found[owner] = {name: _kind(getattr(value, name)) for name in _public(value)}
    return found


def _public(value):
    return [name for name in dir(value) if not name.startswith("_")]


def _kind(value):
    if isinstance(value, type) and issubclass(value, BaseException):
        return {base.__name__: "base" for base in value.__mro__}
    if callable(value):
        return "callable"
    # The package's own classes are known by their members, so they are free to change their names.
    return "object" if type(value).__module__.startswith("subgraphdsl") else type(value).__name__


def signatures():
    """The parameters of each public function and method, in order."""
    functions = {
        name: getattr(module, name)
        for module in (subgraphdsl, simulate)
        for name in module.__all__
        if inspect.isfunction(getattr(module, name))
    }
    functions |= {"NoisyNetworkModel": NoisyNetworkModel, "Motif": Motif}
    for owner, value in objects().items():
        methods = {f"{owner}.{name}": getattr(value, name) for name in _public(value)}
        functions |= {name: each for name, each in methods.items() if inspect.isroutine(each)}
    return {name: parameters(function) for name, function in functions.items()}


def parameters(function):
    return [
        [each.name, each.kind.name, "required" if each.default is each.empty else [each.default]]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_") and each.kind is not each.VAR_KEYWORD
    ]


def command(*words):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([str(word) for word in words]) == 0, words
    return printed.getvalue()


def flags():
    """Each command's flags as its help lists them, with their choices."""
    found = {}
    for name in COMMANDS:
        listed = re.findall(r"^  (-\S.*?)(?:  |$)", command(*name.split(), "--help"), re.MULTILINE)
        found[name] = {
            flag: dict.fromkeys(re.findall(r"[{,](\w+)(?=[,}])", line), "choice")
            for line in listed
            for flag in re.findall(r"(?<![\w-])--?[a-z][\w-]*", line)
        }
    return found


def json_reports():
    """The command's JSON, whose lists of records are keyed here by their first field."""
    options = {
        "default": [],
        "moments": ["--method", "moments", "--level", 0.9, "--alpha", 0.04],
        "bootstrap": ["--method", "moments", "--cov-type", "bootstrap", "--seed", 5],
    }
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"round{r}.csv") for r in range(4)]
        for path, matrix in zip(files, replicates(), strict=True):
            np.savetxt(path, matrix.toarray(), fmt="%d", delimiter=",")
        for name, extra in options.items():
            report = json.loads(command("fit", FORMULA, *files, "--format", "json", *extra))
            for key in "notes", "doubts":  # their wording is free to change
                report[key] = type(report[key]).__name__
            report["diagnostics"] = {row["test"]: row for row in report["diagnostics"]}
            found[name] = report
    return found


def fits_of_untidy_data():
    """Varying rates, attributes, gaps, counts of tries, and two sides."""
    terms = "edge + count(triangle) + transitivity"
    four = replicates()
    classes = pd.DataFrame({"c": np.arange(40) % 2})
    labelled = subgraphdsl.read_networks(list(four), attributes=classes)
    gaps = simulate.noisy_replicates(network(), 0.04, 0.15, 5, seed=7, absent=0.1)
    counts = subgraphdsl.read_networks(sum(four).toarray(), trials=4)
    cells = (np.random.default_rng(8).random((20, 30)) < 0.25).astype(int)
    sides = subgraphdsl.read_networks(cells, bipartite=True)
    two_sided = simulate.noisy_replicates(sides, 0.03, 0.1, seed=9)
    mixing = "by(edge, c) + assortativity(c) + count(triangle) / expected(triangle)"
    models = {
        "by replicate": NoisyNetworkModel(terms, four, beta="~ replicate"),
        "stated by replicate": NoisyNetworkModel(terms, four, alpha=[0.03, 0.04, 0.05, 0.04]),
        "by group": NoisyNetworkModel(terms, labelled, alpha="~ same(c)"),
        "attributes": NoisyNetworkModel(mixing, labelled),
        "gaps": NoisyNetworkModel(terms, gaps),
        "trials": NoisyNetworkModel(terms, counts),
        "bipartite": NoisyNetworkModel("edge + count(cycle(4)) + bipartite_clustering", two_sided),
    }
    return {name: model.fit() for name, model in models.items()}


def seeded_results():
    """What each function gives with a fixed seed."""
    made = objects()
    rng = np.random.default_rng(3)
    arcs = (rng.random((25, 25)) < 0.25) & ~np.eye(25, dtype=bool)
    directed = simulate.noisy_replicates(arcs, 0.03, 0.1, seed=4, directed=True)
    resampled = {"method": "moments", "cov_type": "bootstrap", "n_boot": 50, "seed": 5}
    fits = {
        "pooled": made["results"],
        "sparse": made["model"].fit(engine="sparse"),
        "moments": made["model"].fit(method="moments"),
        "bootstrap": made["model"].fit(**resampled),
        "known beta": NoisyNetworkModel(FORMULA, replicates()[:2], beta=0.15).fit(),
        "census": NoisyNetworkModel("count(census(4))", replicates()).fit(),
        "directed": NoisyNetworkModel(DIRECTED, directed).fit(),
        "robust": made["model"].fit(method="robust"),
        "jackknife": made["model"].fit(cov_type="jackknife"),
        **fits_of_untidy_data(),
    }
    noise = {"alpha": 0.04, "beta": 0.15, "runs": 5}
    test, motif = made["wald_test"], made["motif"]
    return {
        "graph_with_counts": _edges(network()),
        "noisy_replicates": [_edges(each) for each in (*replicates(), *directed)],
        "coexpression": [_edges(each) for each in made["coexpression"]],
        "nominal_alpha": made["coexpression"].nominal_alpha,
        "study": _table(simulate.study(FORMULA, network(), **noise, known="alpha", seed=6)),
        "resampled study": _table(simulate.study(FORMULA, network(), **noise, **resampled)),
        "fits": {name: _fit(results) for name, results in fits.items()},
        "simultaneous": _table(made["results"].conf_int(level=0.9, simultaneous=True)),
        "wald_test": [test.statistic, test.df, test.pvalue, _table(test.to_frame())],
        "check": _table(made["check"].to_frame()),
        "edge_probabilities": _table(made["results"].edge_probabilities().iloc[::40]),
        "criteria": [made["results"].llf, made["results"].aic, made["results"].bic],
        "comparison": _table(made["comparison"].to_frame()),
        "sensitivity": _table(made["sensitivity"].to_frame()),
        "motif": [motif.pairs, motif.tau, motif.n_automorphisms, motif.size(7)],
        "formula": str(made["model"].formula),
    }


def _edges(matrix):
    dense = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    return np.packbits(dense.astype(bool)).tobytes().hex()


def _fit(results):
    return {
        "terms": _table(results.to_frame()),
        "covariance": results.cov_params().to_numpy().tolist(),
        "error_rates": _table(results.error_rates),
        "observed": _table(results.observed),
        "diagnostics": results.diagnostics.to_dict("index"),
    }


def _table(frame):
    """Rows and columns are lists, since programs rely on their order."""
    values = frame.astype(object).where(pd.notna(frame), None).to_numpy().tolist()
    return {"rows": list(frame.index), "columns": list(frame.columns), "values": values}


PARTS = {part.__name__: part for part in (members, signatures, flags, json_reports, seeded_results)}


def record(part):
    """One of `PARTS`, as it is after a trip through JSON."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", subgraphdsl.NoisyNetworkWarning)
        return json.loads(json.dumps(PARTS[part](), allow_nan=False))


if __name__ == "__main__":
    sections = []
    for part in PARTS:  # a line for each entry keeps the file short, and its differences readable
        lines = [f"  {json.dumps(key)}: {json.dumps(item)}" for key, item in record(part).items()]
        sections.append(f"{json.dumps(part)}: {{\n" + ",\n".join(lines) + "\n}")
    print("{\n" + ",\n".join(sections) + "\n}")
