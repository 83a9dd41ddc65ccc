"""From checked values to rows: one module for each kind of file."""
