"""One EM loop, and the ways of forming its posteriors."""
