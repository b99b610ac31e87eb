"""SPSS and Stata files, through pandas. A column may hold codes, each with a label."""

import io
import tempfile
import warnings
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from subgraphdsl.core.extras import require
from subgraphdsl.io.guesses.names import PRESENCE, WEIGHT, is_column_word, is_role
from subgraphdsl.io.messages import some
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options, as_list
from subgraphdsl.io.sources.files import parsing
from subgraphdsl.io.tables.cells import fold
from subgraphdsl.networks.limits import check_cells


def load_spss(data: bytes, name: str, options: Options) -> pd.DataFrame:
    """The values that the file declares missing are missing."""
    require("pyreadstat", extra="spss", purpose=f"Reading {name}, an SPSS file,")
    with parsing(name, "an SPSS file"), tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data.sav")).write_bytes(data)  # pandas takes only a path
        codes = pd.read_spss(path, convert_categoricals=False)
        check_cells(codes.size, name)
        return _with_labels(codes, pd.read_spss(path), name, options)


def load_stata(data: bytes, name: str, options: Options) -> pd.DataFrame:
    with parsing(name, "a Stata file"), warnings.catch_warnings(action="ignore"):
        codes = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
        check_cells(codes.size, name)
        try:
            shown = pd.read_stata(io.BytesIO(data))
        except ValueError:  # two codes share a label
            inform("its value labels repeat, so the codes were read.", name)
            shown = codes
        return _with_labels(codes, shown, name, options)


def _with_labels(
    codes: pd.DataFrame, shown: pd.DataFrame, name: str, options: Options
) -> pd.DataFrame:
    """The labels in place of the codes, in the columns where they mean more.

    Stata's `encode` numbers each column's names on its own, so there only the labels tell which
    nodes are the same. But a weight is its code, and so is a friend who is known by an id.
    """
    pairs = {
        key: set(zip(codes[key].dropna(), shown[key][codes[key].notna()], strict=True))
        for key in codes
        if codes[key].dtype.kind in "iuf" and isinstance(shown[key].dtype, pd.CategoricalDtype)
    }
    ids = [
        set(codes[key].dropna())
        for k, key in enumerate(codes)
        if key not in pairs and (k == 0 or is_column_word(key)) and not is_role(key)
    ]
    numeric = {str(key) for key in (options.trials_column, *as_list(options.weight))}
    labelled = []
    for key, own in pairs.items():
        labels = {label for _, label in own}
        # Columns that share a label must be read alike.
        kin = [each for each in pairs.values() if any(label in labels for _, label in each)]
        is_number = key in numeric or fold(key) in WEIGHT | PRESENCE
        if not is_number and _labels_mean_more(own.union(*kin), ids):
            labelled.append(key)
    if labelled:
        inform(f"the value labels of {some(labelled)} were read, not the codes.", name)
    if coded := [key for key in pairs if key not in labelled]:
        inform(f"the codes of {some(coded)} were read, not the value labels.", name)
    return codes.assign(**{key: shown[key].astype(object) for key in labelled})


def _labels_mean_more(pairs: Collection[tuple], ids: list[set]) -> bool:
    """`pairs` has each code with its label, and `ids` the values of columns that may be ids."""
    codes, labels = ({pair[k] for pair in pairs} for k in (0, 1))
    if not all(isinstance(label, str) for label in labels):
        return False  # only some have a label, as when 999 is "refused"
    if len(codes) < len(pairs):
        return True  # one code means different things in different columns
    are_ids = any(len(codes & each) > max(2, len(codes | each) / 2) for each in ids)
    return len(labels) == len(codes) and not are_ids
