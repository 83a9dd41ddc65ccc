"""Published data and made-up examples; README.md here gives the source of each file."""
