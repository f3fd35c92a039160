"""Correlograms and moments by season."""
