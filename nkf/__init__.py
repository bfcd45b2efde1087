"""A compiler from physics to state estimators."""
