"""The wave engine. It never imports qgis, and is no public interface."""
