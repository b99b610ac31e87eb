"""Coexpression networks from gene expression, as in section 5.2 of Chang, Kolaczyk and Yao."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from subgraphdsl.core.arguments import choice, option
from subgraphdsl.core.errors import DataError, SubgraphDSLError
from subgraphdsl.io.messages import count, show, some
from subgraphdsl.io.nodes.labels import node_index
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.files import load, open_archive
from subgraphdsl.io.sources.tables import read_text
from subgraphdsl.io.tables.cells import is_numeral
from subgraphdsl.networks import Replicates, replicates_from_keys

__all__ = ["coexpression_networks"]

_BLOCK_CELLS = 1 << 22
_IN_ROWS = option("genes", "rows")
_GENE_TITLE = re.compile(r"(?i)(gene|probe|transcript|ensembl|entrez|symbol|id_ref).*")


@dataclass(frozen=True, eq=False, repr=False)
class CoexpressionNetworks(Replicates):
    """Replicates whose edges are significant correlations.

    Attributes:
        nominal_alpha: The level of each pair's test: `fwer` divided by the number of pairs.
    """

    nominal_alpha: float


def coexpression_networks(
    expression: Any, fwer: float = 0.05, *, genes: str | None = None
) -> CoexpressionNetworks:
    """One network for each replicate of an expression experiment, on the same genes.

    Two genes are joined if their Pearson correlation across conditions differs from 0, by a
    two-sided test of Fisher's z with Bonferroni's correction.

    Args:
        expression: A table with a row for each condition and a column for each gene, or a list or
            dict of them, one a replicate, or an (R, conditions, genes) array. A table is a
            DataFrame, an array, or a CSV or TSV file. Genes are matched by label.
        fwer: The family-wise error rate within each network.
        genes: "rows" if each table has a row for each gene, and a column for each condition.
            "columns" confirms the default.

    Returns:
        `Replicates` with one more attribute, `nominal_alpha`. The real false-positive rate is
        often far higher, so estimate it if there are three replicates.

    Examples:
        Three simulated replicates of 30 conditions. The first three of six genes rise and fall
        together, so each network is a triangle.

        >>> import numpy as np
        >>> from subgraphdsl import coexpression_networks
        >>> rng = np.random.default_rng(0)
        >>> expression = rng.normal(size=(3, 30, 6))
        >>> expression[:, :, :3] += 3 * rng.normal(size=(30, 1))
        >>> networks = coexpression_networks(expression, fwer=0.01)
        >>> networks
        <Replicates: 3 undirected on 6 nodes, with 3, 3, 3 edges>
        >>> round(networks.nominal_alpha, 5)
        0.00067
    """
    if not isinstance(fwer, Real) or not 0 < fwer < 1:
        raise SubgraphDSLError(
            f"{option('fwer')} must be between 0 and 1, such as 0.05, not {fwer!r}."
        )
    in_rows = genes is not None and choice("genes", genes, ("columns", "rows")) == "rows"
    tables = {name: _labelled(x, name, in_rows) for name, x in _by_name(expression).items()}
    return _networks(tables, float(fwer), genes)


def _networks(
    tables: dict[str, pd.DataFrame], fwer: float, axis: str | None
) -> CoexpressionNetworks:
    """`axis` is where the user said that the genes are."""
    first, genes = next((name, table.columns) for name, table in tables.items())
    alpha = fwer / math.comb(len(genes), 2)

    keys, doubts = [], []
    for name, table in tables.items():
        if isinstance(table.columns, pd.RangeIndex) != isinstance(genes, pd.RangeIndex):
            raise DataError(f"Only one of {first} and {name} names its genes. Name them in both.")
        if len(unshared := genes.symmetric_difference(table.columns, sort=False)):
            raise DataError(
                f"{first} and {name} have different genes: {some(unshared)} in only one of them. "
                "Keep the columns that all replicates share."
            )
        if axis is None and _GENE_TITLE.fullmatch(str(table.index.name)):
            doubts.append(
                f"{name}: its rows are headed {show(table.index.name)}, but were read as the "
                f'conditions. Give {_IN_ROWS} if they are the genes, or else "columns".'
            )
        values = _numbers(table.iloc[:, table.columns.get_indexer(genes)], name)
        for lines, labels, role in ((values, table.index, "condition"), (values.T, genes, "gene")):
            doubts += [
                f"{name}: {show(label)} holds the sums of the others, but was read as a {role}. "
                "Remove it, since it makes false correlations."
                for label in labels[_are_totals(lines)]
            ]
        # With no correlation, atanh(r) is nearly normal with variance 1 / (conditions - 3).
        cutoff = math.tanh(-ndtri(alpha / 2) / math.sqrt(len(values) - 3))
        keys.append(_correlated_pairs(values, cutoff))
        if not len(keys[-1]):
            doubts.append(
                f"{name}: no edges at all. With {len(values)} conditions, an edge needs a "
                f"correlation past {cutoff:.4g}."
            )
    conditions = " or ".join(map(str, sorted({len(table) for table in tables.values()})))
    axes = ("rows", "columns") if axis == "rows" else ("columns", "rows")
    note = (
        f"Edges are significant correlations among {len(genes):,} genes ({axes[0]}) over "
        f"{conditions} conditions ({axes[1]}), at a nominal alpha of {alpha:.3g}. Correlations "
        "that share a gene do not err independently, so the intervals may be too narrow."
    )
    networks = replicates_from_keys(
        keys,
        len(genes),
        directed=False,
        labels=range(len(genes)) if isinstance(genes, pd.RangeIndex) else genes.tolist(),
        names=tables,
        notes=[note],
        doubts=doubts,
    )
    return CoexpressionNetworks(**vars(networks), nominal_alpha=alpha)


def _are_totals(lines: NDArray[np.float64]) -> NDArray[np.bool_]:
    with np.errstate(over="ignore", invalid="ignore"):
        is_half = np.isclose(2 * lines, lines.sum(axis=0), rtol=1e-4, atol=0)
    return is_half.all(axis=1) & (min(lines.shape) > 2)


def _correlated_pairs(values: NDArray[np.float64], cutoff: float) -> NDArray[np.int64]:
    """The keys of the pairs with |r| over the cutoff, in blocks so that a whole genome fits."""
    n_genes = values.shape[1]
    unit = values / np.abs(values).max(axis=0)  # so that squares neither overflow nor vanish
    unit -= unit.mean(axis=0)
    unit /= np.linalg.norm(unit, axis=0)
    step = max(1, _BLOCK_CELLS // n_genes)
    blocks = []
    for start in range(0, n_genes, step):
        significant = np.abs(unit[:, start : start + step].T @ unit[:, start:]) > cutoff
        rows, columns = np.nonzero(np.triu(significant, 1))
        blocks.append((start + rows) * n_genes + start + columns)
    return np.concatenate(blocks).astype(np.int64)


def _by_name(expression: Any) -> dict[str, Any]:
    if isinstance(expression, Mapping):
        names, tables = [str(name) for name in expression], list(expression.values())
    else:
        is_list = isinstance(expression, list | tuple) and not (
            expression and _is_row(expression[0])
        )
        tables = (
            list(expression) if is_list or getattr(expression, "ndim", 0) == 3 else [expression]
        )
        names = [Path(table).name if isinstance(table, str | PathLike) else "" for table in tables]
    if not tables:
        raise DataError("No expression was given. Pass a conditions-by-genes table, or a list.")
    if "" in names or len(set(names)) < len(names):
        names = [f"replicate {r + 1}" for r in range(len(tables))]
    return dict(zip(names, tables, strict=True))


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple) and all(isinstance(cell, Real) for cell in item)


def _labelled(table: Any, name: str, in_rows: bool) -> pd.DataFrame:
    """Conditions by genes, with canonical gene labels, or with a RangeIndex if it has none."""
    if isinstance(table, str | PathLike):
        table = _read_file(Path(table), in_rows)
    elif isinstance(table, list | tuple) or getattr(table, "ndim", 0) == 2:
        table = pd.DataFrame(table)
    else:
        raise DataError(
            f"{name} is not a table of conditions by genes. Pass a DataFrame, a two-dimensional "
            "array, or the path of a CSV file."
        )
    table = table.T if in_rows else table
    n_conditions, n_genes = table.shape
    if n_conditions < 4 or n_genes < 2:
        raise DataError(
            f"{name} has {count(n_conditions, 'condition')} and {count(n_genes, 'gene')}. Fisher's "
            "z needs at least 4 conditions, and a network at least 2 genes. Genes are in the "
            f"columns, unless you give {_IN_ROWS}."
        )
    if table.columns[0] == "Unnamed: 0":
        raise DataError(
            f"{name}: the column 'Unnamed: 0' is a saved row index, not a gene. "
            "Read the file with index_col=0."
        )
    if isinstance(table.columns, pd.RangeIndex) and table.columns.equals(pd.RangeIndex(n_genes)):
        return table
    return table.set_axis(node_index(table.columns, name), axis="columns")


def _read_file(path: Path, in_rows: bool) -> pd.DataFrame:
    """With its first column as the index, if that names the rows."""
    cure = (
        "Save it as CSV or TSV, with names above the columns and an untitled first column of the "
        "rows' names. Or read it with pandas, and pass the DataFrame."
    )
    if not (path := path.expanduser()).is_file():
        raise DataError(f"Cannot open {path}: there is no such file.")
    try:
        data = load(path, path.name)
        if data.startswith(b"PK\x03\x04"):
            archive = open_archive(data, path.name)
            (data,) = map(archive.read, archive.namelist())
        text = data.decode("utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
        top = text.partition("\n")[0]
        separator = "\t" if "\t" in top else max(",;", key=top.count)
        options = Options(delimiter=separator, header=True, comments=False, encoding="utf-8")
        cells = read_text(text.encode(), path.name, options)
    except ValueError as error:
        raise DataError(f"{path} is not plain CSV or TSV ({str(error).strip()}). {cure}") from error
    if cells is None or cells.width == 1:
        raise DataError(f"{path} has no commas or tabs between its cells. {cure}")
    if cells.is_short and cells.names[0]:
        cells = cells.shifted()  # R gives its row names no title
    header = pd.Series(cells.names)
    is_titled = in_rows and not is_numeral(header.iloc[0])  # conditions may well be numbers
    if not is_titled and (pd.to_numeric(header, errors="coerce") % 1 > 0).any():
        raise DataError(f"{path}: the first row holds numbers, not names. {cure}")
    table = cells.to_frame()
    leading = pd.to_numeric(table.iloc[:, 0], errors="coerce").to_numpy(dtype=float)
    is_gene = in_rows and _GENE_TITLE.fullmatch(header.iloc[0])
    if not header.iloc[0].strip() or is_gene or np.isnan(leading).all():
        return table.iloc[:, 1:].set_axis(table.iloc[:, 0], axis="index")
    if in_rows:
        raise DataError(f"{path}: the first column holds numbers, not the genes' names. {cure}")
    if len(leading) > 1 and (leading % 1 == 0).all() and (np.diff(leading) > 0).all():
        raise DataError(
            f"{path}: the first column, {show(header.iloc[0])}, could be a gene or the "
            f"conditions' numbers. {cure}"
        )
    return table


def _numbers(table: pd.DataFrame, name: str) -> NDArray[np.float64]:
    numeric = table
    if not all(kind.kind in "biuf" for kind in set(table.dtypes)):
        numeric = table.astype(str).apply(pd.to_numeric, errors="coerce")
    values = numeric.to_numpy(dtype=float, na_value=np.nan)
    if len(faults := np.argwhere(~np.isfinite(values))):
        row, column = faults[0]
        raise DataError(
            f"{name} has {count(len(faults), 'missing, infinite or non-numeric value')}. The first "
            f"is {show(table.iat[row, column])}, for gene {show(table.columns[column])} in "
            f"condition {show(table.index[row])}. Impute them or drop those genes or conditions; "
            "a column of the conditions' names belongs in the index."
        )
    # A spread no larger than rounding error has no meaningful correlation either.
    constant = np.ptp(values, axis=0) <= 8 * np.finfo(float).eps * np.abs(values).max(axis=0)
    if constant.any():
        raise DataError(
            f"{name}: a gene that is constant across conditions has no correlation. Drop "
            f"{some(table.columns[constant])} from every replicate."
        )
    return values
