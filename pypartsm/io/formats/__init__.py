"""From bytes to cells: archives, encodings, delimited and fixed-width text, workbooks and other formats."""
