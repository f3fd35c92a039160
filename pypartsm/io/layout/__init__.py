"""From cells to a table: its header, its first and last rows, and which way its series run."""
