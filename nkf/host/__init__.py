"""Using a compiled filter on a PC."""
