"""From text to flat arrays of token ids."""
