"""The Newton front end: source text to the `physics` dialect."""
