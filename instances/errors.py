"""How bad input is reported."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cause."""


class InputWarning(UserWarning):
    """Input that was read, but with something left out or changed."""
