"""From a table to series: its dates, keys, numbers and missing values."""
