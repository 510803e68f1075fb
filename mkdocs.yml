site_name: wearout
site_description: From failure records and costs to the best maintenance policy
# Plain pages and no web fonts, so that the site opens from a folder with no network.
use_directory_urls: false
strict: true
exclude_docs: "*.py"
validation:
  omitted_files: warn
  anchors: warn
hooks: [docs/hooks.py]

theme:
  name: material
  font: false
  palette: {primary: blue grey, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.sections, toc.follow]
extra_css: [site.css]
extra:
  generator: false

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            extensions: ["docs/examples_extension.py"]
            # Like arguments share a line, and types come from the signature.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            merge_init_into_class: true
            show_bases: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - How do I…:
      - My export was refused: guides/refused-file.md
      - I have only three failures: guides/few-failures.md
      - My part fails in several ways: guides/several-modes.md
      - Which parts at which service?: guides/schedule.md
      - How often should I inspect?: guides/inspect.md
      - How far can I trust a plan?: evidence.md
      - Which policy is mine?: choosing.md
      - I use another library: guides/other-libraries.md
  - Records and lives:
      - reading.md
      - laws.md
      - fitting.md
      - richer-lives.md
      - repairable.md
      - remaining-life.md
  - Decisions:
      - plan.md
      - policies.md
      - variants.md
      - imperfect-maintenance.md
      - inspection.md
      - criticality.md
      - systems.md
      - renewal.md
  - Fleets:
      - sweeps.md
      - forecast.md
      - spares.md
  - Look-up:
      - commands.md
      - Python: []
      - glossary.md
      - bibliography.md
      - speed.md
      - limits.md
      - Example data: examples.md
      - Contributing: contributing.md
