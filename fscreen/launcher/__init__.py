"""The door behind the desktop icon: the workbench with no console. What it imports first is light, to show at once."""
