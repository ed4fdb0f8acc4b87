"""Isometry classes of a list: `sorting` asks `questions`, and `running` has a census's workers answer them."""
