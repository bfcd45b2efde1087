"""Analyses and rewrites within one level."""
