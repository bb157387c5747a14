"""The consumers' own columns, such as a segment, from a file with a row for each."""

import numpy as np

from ...base.errors import InputError
from ...base.text import count
from ...reading import vocabulary
from ...reading.findings import listed, quoted
from ...reading.sides.ids import looks_of, respelled, respelled_note
from ..dataset import ConsumerColumns, Dataset
from ..policy import ConsumersFile


def match(dataset: Dataset, file: ConsumersFile) -> ConsumerColumns:
    """Put the file's columns in the order of the data's consumers. The ids are in the column that has most of them."""
    nouns, name, known = dataset.nouns, quoted(file.short_name), set(dataset.consumers)
    labels = list(file.columns)
    if (named := vocabulary.find_id(labels, vocabulary.CONSUMER)) is not None:
        labels.insert(0, labels.pop(named))  # so that it wins a tie with a column of row numbers
    looks = looks_of(known)
    id_label = max(labels, key=lambda label: len(looks & looks_of(set(file.columns[label]))))
    spellings = respelled(file.columns[id_label], known)
    ids = [spellings.get(cell, cell) for cell in file.columns[id_label]]
    if known.isdisjoint(ids):
        raise InputError(
            f"No column of {name} has the ids of the data's {nouns.consumers}, such as "
            f"{listed(list(dataset.consumers[:3]))}. Write the ids the same way in both files.",
            code="no-shared-ids",
        )
    row_of = {consumer: row for row, consumer in enumerate(ids)}
    others = {label: cells for label, cells in file.columns.items() if label != id_label}
    for row, consumer in enumerate(ids):
        if consumer in known and any(cells[row] != cells[row_of[consumer]] for cells in others.values()):
            raise InputError(
                f"{name} has different rows for {quoted(consumer)}. Keep one for each {nouns.consumer}.",
                code="repeated-consumer",
            )
    rows = np.array([row_of.get(consumer, -1) for consumer in dataset.consumers])
    columns = {label: np.array([*cells, ""], object)[rows] for label, cells in others.items()}
    note = f"{name} describes {(rows >= 0).sum():,} of the {count(len(rows), nouns.consumer)}, by {quoted(id_label)}."
    return ConsumerColumns(columns, f"{note} {respelled_note(spellings, nouns.consumer)}".strip())
