"""One reader for each kind of file. Each gives a draft of an instance, which the settings complete."""
