"""From bytes to a table: encodings, separators, workbooks, numbers and headings."""
