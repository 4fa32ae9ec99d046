"""Vector figures. Each function returns a PDF file's bytes, the same in every run."""
