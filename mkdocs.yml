# The site that `./run docs` builds. It loads nothing from any host, and works from disk.
site_name: dmodbridge
site_dir: build/site
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
hooks: [tools/docs/hooks.py]

theme:
  name: material
  custom_dir: tools/docs/theme
  font: false
  features: [navigation.footer, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }
extra_css: [manual.css]

plugins:
  - search:
      separator: '[\s\-_,.:;=()\[\]"/]+'

markdown_extensions:
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }

nav:
  - Getting started:
      - Home: index.md
      - Overview: overview.md
      - how-to/install.md
      - how-to/coming-from.md
  - Tutorials:
      - tutorials/amplitude.md
      - tutorials/triangle.md
      - tutorials/period.md
      - The period as a notebook: tutorials/period-notebook.md
  - How-to:
      - Feynman integrals:
          - how-to/describe-a-family.md
          - how-to/reduce.md
          - how-to/evaluate.md
          - how-to/many-points.md
          - how-to/phase-space.md
          - how-to/canonical-basis.md
          - how-to/formula.md
          - how-to/singularities.md
          - how-to/limit.md
          - how-to/long-runs.md
      - Differential equations:
          - how-to/function.md
          - how-to/integral.md
          - how-to/series.md
          - how-to/transport.md
      - Checking:
          - how-to/cross-check.md
          - how-to/containers.md
  - Reference:
      - Interfaces:
          - Commands: reference/commands.md
          - Python functions and classes: reference/python.md
          - reference/objects.md
          - reference/formats.md
          - reference/conventions.md
      - Feynman integrals:
          - reference/families.md
          - reference/values.md
          - reference/epsilon-form.md
          - reference/formulas.md
          - reference/euler-integrals.md
      - Differential equations:
          - reference/operators.md
          - reference/functions.md
          - reference/integration.md
          - reference/picard-fuchs.md
          - reference/series.md
          - reference/limits.md
          - reference/numerics.md
          - reference/dictionary.md
      - Engines:
          - reference/checking.md
          - What each backend can do: reference/backends.md
          - reference/engines.md
  - questions.md
  - benchmarks.md
  - Architecture:
      - architecture.md
      - architecture/engines.md
