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
  - First steps:
      - tutorial.md
      - writing-a-paper.md
      - glossary.md
  - Your own code:
      - any-optimizer.md
      - own-problems.md
      - plugins.md
  - Studies:
      - studies.md
      - fairness.md
      - long-studies.md
  - Results:
      - reports.md
      - indicators.md
      - files.md
      - reproduction.md
  - Optimizers:
      - leaderboard.md
      - portfolio.md
      - algorithms.md
      - baselines.md
  - Problems:
      - problems/standard-suites.md
      - problems/array.md
      - problems/classic-arrays.md
      - problems/antenna-papers.md
  - Reference:
      - api.md
      - format.md
      - performance.md
      - platforms.md
      - architecture.md
