"""`--model auto`: a ranker of options that learns from links hidden in the graph itself."""
