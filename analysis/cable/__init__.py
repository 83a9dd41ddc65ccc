"""Assessment methods for whole cables, and what they share."""
