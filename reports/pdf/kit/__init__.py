"""What every PDF is drawn with."""
