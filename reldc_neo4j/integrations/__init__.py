"""Results in other libraries' types. Each library is an extra, and is imported on first use."""
