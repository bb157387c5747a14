"""Which shape a table has."""

from dataclasses import replace

from ..corrections import Corrections
from ..findings import Findings
from ..tables.table import WIDEST_LIST, Table
from .known_tables import known_shape
from .layout import guess_layout
from .list_forms import lists, wide
from .list_forms.cell_lists import with_lists_parsed
from .shape import Shape


def find_shape(table: Table, corrections: Corrections, findings: Findings) -> Shape | None:
    """Find the table's shape as pairs, or None for a matrix. The layout is left in `findings`."""
    shape = known_shape(table, corrections, findings)
    if shape is None and len(table.columns) <= WIDEST_LIST:
        parsed = with_lists_parsed(table, corrections)
        if corrections.layout != "long" and lists.has_lists(parsed, corrections):
            shape = lists.from_list_columns(parsed, corrections, findings)
    if shape is None:
        is_open = not (corrections.layout or corrections.item_column or corrections.value_column)
        if corrections.layout == "lists" or (is_open and len(table.columns) > 2 and wide.is_wide(table)):
            shape = wide.from_columns(table, corrections, findings)
    if shape is None:
        layout = findings.chosen["layout"] = guess_layout(table, corrections)
        return Shape(table) if layout == "long" else None
    findings.chosen["layout"] = "long" if shape.table.rows is table.rows else "lists"
    if corrections.layout != "transposed":
        return shape
    swapped = {"consumer_column": shape.roles["item_column"], "item_column": shape.roles["consumer_column"]}
    return replace(shape, roles=shape.roles | swapped)
