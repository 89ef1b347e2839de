"""Tables, from delimited text, workbooks and data frames: their cells, their columns and their roads."""
