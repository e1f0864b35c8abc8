"""An issued statement as a file."""
