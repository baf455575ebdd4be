"""Measures deg beside other nearest-neighbour libraries. See docs/comparing.md."""
