"""Word segmentation and pronunciation extraction."""
