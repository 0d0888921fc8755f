"""Road networks from OpenStreetMap and GMNS files."""
