"""The derandomization engine: colourings, conditional expectations and gradual rounding."""
