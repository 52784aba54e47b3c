"""Speed and memory, as ratios within one run. Each module with a `run()` is one benchmark."""
