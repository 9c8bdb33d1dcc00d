"""Map grids, longitudes and distances by sea."""
