"""What a class means beside other people and other days. Nothing here changes a class."""
