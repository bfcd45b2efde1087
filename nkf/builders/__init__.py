"""Builders that fold and deduplicate IR as it is written."""
