"""The C printer and the header writer."""
