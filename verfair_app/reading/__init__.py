"""From a file as people really have it to labelled values. `reader.read` is the way in.

Bytes are unpacked (`archives`), cut into blocks of text cells (`formats`) and given a header (`header`). The
table's layout and columns are worked out (`layout`), and its values gathered (`long_form`, `matrix_form`).
"""
