"""The figures in docs/performance.md. A job is a generator of figures, titled by its docstring."""
