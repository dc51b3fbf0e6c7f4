"""Bar-Yosef's index: source languages' lattices, searched through phone mappings."""
