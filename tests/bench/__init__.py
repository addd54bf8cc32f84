"""The benchmark. docs/design/performance.md gives its method and its figures."""
