"""Windows for the Laplacian's eigenvalues, by the trace formula."""
