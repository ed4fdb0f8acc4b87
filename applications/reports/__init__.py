"""What the rows of a census prove, taken together: the least of their numbers, or a tally of their verdicts."""
