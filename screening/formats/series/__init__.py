"""The readers' kit for numbers: what a column or a channel holds, its unit and its timing."""
