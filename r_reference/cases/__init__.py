"""The suites of questions put to R."""
