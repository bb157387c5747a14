"""Getting at a file's contents: folders, archives and text encodings."""
