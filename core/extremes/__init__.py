"""Return levels of the wave height."""
