"""Results in, files out, and stored folders back in. Nothing is computed here."""
