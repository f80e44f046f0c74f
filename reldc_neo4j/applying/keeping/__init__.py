"""Which of the members' values a merged node keeps."""
