"""A logic analyser's capture as one more source of edges for the simulator's chips and panel."""
