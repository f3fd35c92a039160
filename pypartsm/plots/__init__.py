"""Matplotlib figures drawn from plain labelled data. Import these modules on first use only."""
