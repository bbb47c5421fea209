"""Results in, Plotly figures out. Figures are plain dicts, which are many times quicker to build."""
