"""How a text is cut into cells: its delimiter, comments and titles."""

import re
from dataclasses import replace

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses.comments import are_rows, check_comments, commented_header, has_remarks
from subgraphdsl.io.guesses.declarations import edge_header, konect_header
from subgraphdsl.io.guesses.delimiter import DELIMITER, Lines
from subgraphdsl.io.guesses.titles import count_titles, is_header
from subgraphdsl.io.messages import show
from subgraphdsl.io.notes import inform, warn
from subgraphdsl.io.options import DELIMITER_NAMES, Options
from subgraphdsl.io.tables.cells import filled
from subgraphdsl.io.tables.comments import ANY_REMARK, SPACED_REMARK
from subgraphdsl.io.tables.parsing import check_width
from subgraphdsl.io.tables.text import ATTRIBUTES, Dialect, Text, attribute_value
from subgraphdsl.networks.limits import check_columns
from subgraphdsl.networks.reading import Guess


def guess_dialect(text: Text, options: Options) -> tuple[Dialect, list[Guess]] | None:
    """None if there are no rows."""
    name, guesses = text.name, []
    dialect = Dialect(text.delimiter, comments=options.comments is not False)
    cleaned = text.cleaned(dialect)
    if not (lines := cleaned.lines()):
        return None
    if not dialect.delimiter:
        guess = DELIMITER.decide(Lines(lines, name))
        dialect = replace(dialect, delimiter=guess.value)
        guesses.append(replace(guess, value=DELIMITER_NAMES.get(guess.value, guess.value)))
    delimiter, marked = dialect.delimiter, cleaned.above + cleaned.within
    if options.comments is None and are_rows(marked, lines, cleaned.data, delimiter):
        inform("lines that start with # or % were read as rows.", name)
        guesses.append(Guess("comments", False, "The lines that start with # or % name nodes."))
        dialect = replace(dialect, comments=False)
        lines = text.cleaned(dialect).lines()
    check_columns(max(line.count(delimiter) for line in lines) * (delimiter != " "), name)
    if all(ATTRIBUTES.search(line.encode()) for line in lines):
        key = _weight_attribute(text.cleaned(dialect).data, name, options)
        dialect = replace(dialect, attribute=key)
    if options.comments:
        dialect = replace(dialect, remarks=ANY_REMARK)
    elif options.comments is None and has_remarks(
        text.cleaned(dialect).data, lines, delimiter, name
    ):
        dialect = replace(dialect, remarks=SPACED_REMARK)
        stated = Dialect(delimiter, attribute=dialect.attribute, remarks=ANY_REMARK)
        if text.cleaned(stated).data == text.cleaned(dialect).data:  # else no option says it
            guesses.append(
                Guess("comments", True, "Its rows are whole without what follows # or %.")
            )

    cleaned = text.cleaned(dialect)
    if not (rows := cleaned.rows(delimiter)[0]):
        return None
    check_width(max(map(len, rows)), cleaned.data, name)
    above = cleaned.above
    is_headed = options.header or is_header(rows[0], rows[1:], options)
    if not is_headed and (declared := konect_header(above)):
        dialect = replace(dialect, names=edge_header(len(filled(rows[0]))), declared=declared)
    elif above and (names := commented_header(above[-1], rows, delimiter, options)):
        inform(f"the comment {show(above[-1])} was read as the header.", name)
        dialect, above = replace(dialect, names=tuple(names)), above[:-1]
        if options.header is None:
            guesses.append(Guess("header", True, "The comment above the table names its columns."))
    else:
        dialect = replace(
            dialect, titles=count_titles(rows, name, options, spaced=delimiter == " ")
        )
    if not options.comments:
        check_comments(above + cleaned.within, rows, cleaned.data, delimiter, name)
    return dialect, guesses


def _weight_attribute(data: bytes, name: str, options: Options) -> str:
    """Among those with which networkx ends each row. Empty if there is none."""
    if options.declines("weight"):
        return ""
    key = str(options.columns().get("weight", "weight"))
    if attribute_value(key).search(data):
        return key
    if others := set(re.findall(rb"[{ ]'([^'\n]*)': ", data)) - {key.encode()}:
        listed = ", ".join(sorted(other.decode() for other in others)[:5])
        warn(
            f"ignored the attributes {listed}. If one is a weight, give {option('weight=')}.", name
        )
    return ""
