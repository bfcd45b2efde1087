"""What every estimator builds on: the model as functions, the steps, and the C API."""
