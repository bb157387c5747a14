"""What every other folder leans on: errors, text, paths, the store and background work."""
