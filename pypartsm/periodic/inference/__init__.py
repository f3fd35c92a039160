"""Tests and order selection."""
