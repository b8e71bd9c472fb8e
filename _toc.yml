format: jb-book
root: book/welcome
parts:
  - caption: Start here
    chapters:
      - file: book/prerequisites
  - chapters:  # with no caption, the chapters' own parts give the captions
      - glob: chapters/[0-9]*
  - caption: Replication studies
    chapters:
      - glob: chapters/studies/*
      - file: book/thesis
  - caption: For teachers
    chapters:
      - file: book/teaching
      - file: book/assessment
      - file: docs/publishing
      - file: docs/slides
      - file: docs/grading
      - file: docs/marking
      - file: docs/private
      - file: docs/jupyterhub
  - caption: Appendices
    chapters:
      - file: book/notation
      - file: book/glossary
      - file: book/bibliography
      - file: data/README
      - file: docs/installing
      - file: docs/your-prices
      - file: docs/conventions
      - file: docs/accuracy-and-speed
      - file: docs/architecture
      - file: docs/writing
      - file: docs/testing
