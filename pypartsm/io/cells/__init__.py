"""Grids of cells, tables of columns, and what a cell or a column's name holds."""
