site_name: moarray
site_description: A pluggable testbed for multiobjective optimization
theme:
  features: [content.code.copy, navigation.sections, search.highlight]
  font: false # The site then needs no network.
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: { permalink: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            show_root_heading: true
            show_source: false
            heading_level: 3
            separate_signature: true
            members_order: source
nav:
  - Home: index.md
  - Getting started:
      - tutorial.md
      - writing-a-paper.md
      - any-optimizer.md
      - array-paper.md
      - own-problems.md
      - glossary.md
  - Running studies:
      - studies.md
      - plugins.md
      - long-studies.md
      - platforms.md
      - fairness.md
      - tuning.md
      - indicators.md
      - reports.md
      - files.md
      - packing.md
  - Optimizers:
      - algorithms.md
      - baselines.md
      - portfolio.md
      - uniform-de.md
      - leaderboard.md
  - Problems:
      - problems/zdt.md
      - problems/standard-suites.md
      - problems/array.md
      - problems/classic-arrays.md
      - problems/linear-position.md
      - problems/polarized-thinning.md
      - problems/difference-pattern.md
      - problems/grating-lobe.md
  - Published results:
      - reproduction.md
      - many-objective.md
      - constrained.md
  - Reference:
      - api.md
      - format.md
      - performance.md
      - architecture.md
