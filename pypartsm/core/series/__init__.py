"""The series, its calendar and seasons, its regressors and its transforms."""
