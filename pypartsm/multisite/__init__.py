"""Periodic models of several sites, and their scenarios."""
