site_name: align-plugin
use_directory_urls: false # so that the built site also opens from a folder
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/generate.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: null
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: __all__
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - tutorial.md
  - Guides:
      - guides/aligning.md
      - guides/python.md
      - guides/raw-text.md
      - guides/large-corpora.md
      - guides/dask.md
      - guides/encoder.md
      - guides/priors.md
      - guides/tuning.md
      - guides/methods.md
      - guides/evaluation.md
      - guides/viewer.md
      - guides/markup.md
      - guides/projection.md
      - guides/filtering.md
      - guides/lexicon.md
      - guides/symmetrization.md
      - guides/spacy.md
      - guides/moses.md
      - guides/eflomal.md
      - guides/marian.md
  - Explanation:
      - explanation/model.md
      - explanation/methods.md
      - explanation/projection.md
  - Results:
      - results/benchmarks.md
      - results/options.md
      - results/adapters.md
      - results/papers.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/files.md
      - reference/formats.md
      - reference/tokens.md
      - reference/spacy.md
      - reference/stand-ins.md
  - Project:
      - changelog.md
      - contributing.md
      - architecture.md
