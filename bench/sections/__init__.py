"""The parts of the benchmark. Each has a `report`, which measures and returns Markdown."""
