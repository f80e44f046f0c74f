"""What `apply` and `undo` change, worked out without a database."""
