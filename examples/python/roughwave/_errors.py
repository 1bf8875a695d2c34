"""The package's own exception."""


class FileError(OSError, ValueError):
    """A file cannot be read or written, or does not hold what it should."""
