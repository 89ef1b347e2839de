"""Writing an instance in the format that a file's ending asks for."""
