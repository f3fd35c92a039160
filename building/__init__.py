"""What compiles the kernels when the package is built. It is in the sdist, and not in the wheel."""
