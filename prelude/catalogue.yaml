# The examples that `examples` lists. Each is the file NAME.omq beside this one. The tests run its claims.
- name: first
  topic: paper
  shows: an endless chase, and a rewriting with two CQs
  paper: section 4.1
  claims:
    - expect yes equiv Q u
