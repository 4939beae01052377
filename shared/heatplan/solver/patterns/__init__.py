"""Linear programs over patterns, and the cuts and bounds that their prices give."""
