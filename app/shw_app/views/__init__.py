"""Small views that each watch a State."""
