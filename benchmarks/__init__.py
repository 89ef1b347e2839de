"""The benchmark harness, its reports and the table of records."""
