"""Draw cohorts from known probabilities, refit laws to each, and see how far they stray."""
