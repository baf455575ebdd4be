"""`./run figures`: the one run from which the manual's figures come."""
