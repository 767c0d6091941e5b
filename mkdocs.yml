site_name: Gridkeeper
site_description: Reliability-centred maintenance planning for power grids

# The site must work from a folder with no network: links name files, and no fonts are fetched.
use_directory_urls: false
theme:
  name: material
  font: false
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
extra:
  generator: false
extra_css:
  - manual.css

exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

nav:
  - Get started:
      - Install and choose a study: index.md
      - The app: app.md
      - Walk-through: walk-through.md
      - The demo utility: demo.md
      - In Python and Jupyter: python.md
      - Upgrading: upgrading.md
  - Guides:
      - Prices and assumptions: economics.md
      - "history: past reliability": history.md
      - "plan: next year's maintenance": plan.md
      - "criticality: transmission risk": criticality.md
      - "adequacy: a real year's supply": adequacy.md
      - "schedule: planned outages": schedule.md
      - "feeder: radial reliability": feeder.md
      - "inspect: inspection intervals": inspect.md
      - "lifetimes: ageing and replacement": lifetimes.md
      - "connectivity: meshed reliability": connectivity.md
      - "allocate: hardening": allocate.md
      - "cascade: cascading outages": cascade.md
      - "programme: one budget": programme.md
      - Large studies: large-studies.md
      - Problems, progress and cancelling: problems.md
  - Reference:
      - Commands and examples: commands.md
      - The study file: study-file.md
      - Settings: settings.md
      - Inputs:
          - How tables are read: tables.md
          - Logs and feeders: inputs.md
          - Transmission cases: cases.md
          - The tables of a year: year.md
          - Radial networks: networks.md
          - GIS, CIM and CYME: gis.md
          - Graphs: graphs.md
          - Actions and projects: actions.md
          - Columns: columns.md
      - Outputs: outputs.md
      - Maps: maps.md
      - Python API: api.md
      - Glossary: glossary.md
      - Validation: validation.md
      - Performance: performance.md
      - Architecture: architecture.md
