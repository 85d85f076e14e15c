"""Problems, designs and results as files: one module or package for each format."""
