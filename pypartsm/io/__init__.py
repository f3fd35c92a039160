"""Reading series from the files that people have, and writing results to files."""
