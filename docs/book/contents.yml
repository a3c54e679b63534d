root: README
subtrees:
  - caption: The paper
    entries:
      - glob: notebooks/0[0-8]_*
  - caption: Ask your own
    entries:
      - glob: notebooks/09_*
      - glob: notebooks/1[01]_*
  - caption: Our studies
    entries:
      - glob: notebooks/1[2-9]_*
      - glob: notebooks/[2-9][0-9]_*
  - caption: The manual
    entries:
      - file: docs/installing
      - file: docs/running
      - file: docs/experiments
      - file: docs/own-traces
      - file: docs/files
      - file: docs/outputs
      - file: docs/parameters
      - file: docs/paper
      - file: docs/traces
      - file: docs/algorithms
      - file: docs/search
      - file: docs/performance
      - file: docs/development
      - file: docs/api
      - file: docs/glossary
      - file: CHANGELOG
