"""What each truck does, in order: as CSV, a page to print, a workbook and GPX tracks."""
