"""The problem's data: instances, their readers and generators, and distances."""
