"""Reading and writing the user's files. Nothing here knows the database."""
