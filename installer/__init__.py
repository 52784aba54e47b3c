"""The Windows setup file: building it on Linux, and trying it under Wine. See docs/install.md."""
