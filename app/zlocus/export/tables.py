"""Columns of numbers as CSV."""

import csv
import io
from collections.abc import Mapping
from itertools import zip_longest

from zlocus.arrays import Reals


def csv_text(columns: Mapping[str, Reals]) -> str:
    """Return the columns as CSV, at full precision. A short column ends in empty cells."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(as_text_cell, columns))
    writer.writerows(zip_longest(*(values.tolist() for values in columns.values()), fillvalue=""))
    return text.getvalue()


def as_text_cell(text: str) -> str:
    """Put an apostrophe before text that begins like a formula, which a spreadsheet would otherwise run."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
