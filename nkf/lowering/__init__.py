"""Conversions between levels, and the pipeline that orders them."""
