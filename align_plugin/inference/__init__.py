"""Running the kernels over a shard; shared by training and decoding."""
