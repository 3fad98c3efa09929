"""The replication report. paper.typ holds the prose; whatever depends on a run is computed here from its files."""
