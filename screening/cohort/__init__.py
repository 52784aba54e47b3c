"""Many people at once: measuring them, building norms from them, and studying them."""
