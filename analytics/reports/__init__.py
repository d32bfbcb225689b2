"""What all reports share. Each is described once, and served as JSON, files and terminal tables."""
