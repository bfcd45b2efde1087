"""Measures nkf's filters, and nkf itself, beside their peers. See docs/performance.md."""
