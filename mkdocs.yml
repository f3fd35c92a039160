site_name: pypartsm
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
nav:
  - Start: index.md
  - Using it:
      - analysis.md
      - series.md
      - files.md
      - command-line.md
      - many-series.md
  - Models:
      - periodic.md
      - inference.md
      - smoothing.md
      - classical.md
      - forecasting.md
  - With R:
      - r-differences.md
      - r-bridge.md
  - Reference:
      - api.md
      - performance.md
      - development.md
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            filters: ["!^_"]
            heading_level: 3
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            merge_init_into_class: true
            separate_signature: true
