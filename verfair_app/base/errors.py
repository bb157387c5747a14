class InputError(ValueError):
    """Something the user gave cannot be used. The message is plain text that names the cause and the remedy."""
