"""Data sets: loading them from files, previewing them, and the samples."""
