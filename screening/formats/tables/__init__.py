"""The general table reader: lines -> layout -> columns -> intervals or signals."""
