"""Reading and writing files safely: bytes, encodings, JSON and validated documents."""
