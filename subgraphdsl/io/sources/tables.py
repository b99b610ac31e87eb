"""Tables are read in two steps: guess the options that were left out, and then obey them."""

from subgraphdsl.io.guesses.table import guess_table
from subgraphdsl.io.guesses.text import guess_dialect
from subgraphdsl.io.network import Network
from subgraphdsl.io.notes import record
from subgraphdsl.io.options import Options
from subgraphdsl.io.tables.edges import read_edges
from subgraphdsl.io.tables.matrix import read_matrix
from subgraphdsl.io.tables.table import RawTable
from subgraphdsl.io.tables.text import Text, parse_text


def read_text(data: bytes, name: str, options: Options) -> RawTable | None:
    """From UTF-8 with Unix line ends. None if there are no rows."""
    text = Text(data, name, options)
    if (found := guess_dialect(text, options)) is None:
        return None
    dialect, guesses = found
    record(name, *guesses)
    return parse_text(text, dialect, options)


def read_table(table: RawTable, options: Options) -> list[Network]:
    table, guesses = guess_table(table, options)
    record(table.name, *guesses)
    options = options.with_guesses(guesses)
    if options.layout == "matrix":
        return [read_matrix(table, options)]
    return read_edges(table, table.with_declared(options))
