root: README
subtrees:
  - caption: The paper
    entries:
      - glob: notebooks/0[0-8]_*
  - caption: Further studies
    entries:
      - file: notebooks/09_reviewer_questions
      - file: notebooks/11_three_paradigms
      - glob: notebooks/1[345789]_*
      - glob: notebooks/[2-9][0-9]_*
  - caption: Your own work
    entries:
      - file: notebooks/16_your_question
      - file: notebooks/10_your_own
      - file: notebooks/12_explore
      - file: docs/experiments
      - file: docs/own-traces
      - file: docs/files
  - caption: The manual
    entries:
      - file: docs/installing
      - file: docs/running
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
