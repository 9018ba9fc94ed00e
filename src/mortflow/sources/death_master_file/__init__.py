"""The Death Master File: records are counted as they stream past, and none is kept."""
