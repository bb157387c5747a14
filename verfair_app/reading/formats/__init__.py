"""The first stage: from bytes to columns. `detection.read_content` tells the format and calls its reader."""
