"""Heart and breath. It adds to the finding and never changes the class."""
