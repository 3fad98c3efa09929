"""What the Snakefile needs beyond lngkit."""
