"""Still pictures of plain values, for the results that display themselves in a notebook."""
