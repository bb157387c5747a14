"""What a visitor has chosen and uploaded, and how the page's address records it."""
