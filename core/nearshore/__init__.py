"""The way from the hindcast's nodes to the cells of the map."""
