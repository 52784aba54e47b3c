"""The readers' kit for text: encodings, separators, cells and sections."""
