"""Windows for the Laplacian's eigenvalues, by the trace formula. docs/eigenvalues.md has the proof."""
