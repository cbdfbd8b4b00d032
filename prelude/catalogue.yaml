# What `examples` lists. Each is the file NAME.omq beside this one, and the tests run its claims.

- name: first
  topic: paper
  shows: an endless chase, and a rewriting with two CQs
  paper: section 4.1
  claims:
    - expect linear, sticky, not non_recursive classify O
    - expect 2 rewrite Q
    - expect yes equiv Q u
    - expect {a, b} eval Q D

- name: marking
  topic: paper
  shows: a join that sticks, and one that does not
  paper: appendix, stickiness
  claims:
    - expect sticky, not guarded classify O
    - expect not sticky classify Loose
    - expect {b} eval Q D

- name: reach
  topic: paper
  shows: a guarded OMQ that no UCQ rewrites
  paper: section 7.2
  claims:
    - expect guarded, full, not sticky classify O
    - expect {a, b, c} eval Q D
    - expect no rewritable Q

- name: islands
  topic: paper
  shows: a query that does not distribute over components
  paper: section 7.1
  claims:
    - expect no distributes Q
    - expect yes distributes Local

- name: doubling
  topic: paper
  shows: a witness exponential in the number of rules
  paper: section 4.2
  claims:
    - expect non_recursive classify O
    - expect no contain Q Short
    - expect 8 witness

- name: L_NR_S
  topic: classes
  shows: linear, non-recursive and sticky
  paper: section 2
  claims:
    - expect linear, guarded, non_recursive, sticky classify O
    - expect {tom, rex} eval Q D

- name: L_NR
  topic: classes
  shows: linear and non-recursive, not sticky
  paper: section 2
  claims:
    - expect linear, guarded, non_recursive, not sticky classify O
    - expect {t1} eval Q D

- name: L_S
  topic: classes
  shows: linear and sticky, but recursive
  paper: section 2
  claims:
    - expect linear, guarded, not non_recursive, sticky classify O
    - expect {ann, bob, cy} eval Q D

- name: L
  topic: classes
  shows: linear, but recursive and not sticky
  paper: section 2
  claims:
    - expect linear, guarded, not non_recursive, not sticky classify O
    - expect {a} eval Q D

- name: G_NR_S
  topic: classes
  shows: guarded, non-recursive and sticky, not linear
  paper: section 2
  claims:
    - expect not linear, guarded, non_recursive, sticky classify O
    - expect {logic} eval Q D

- name: G_NR
  topic: classes
  shows: guarded and non-recursive, not sticky
  paper: section 2
  claims:
    - expect not linear, guarded, non_recursive, not sticky classify O
    - expect {ann} eval Q D

- name: G_S
  topic: classes
  shows: guarded and sticky, but recursive
  paper: section 2
  claims:
    - expect not linear, guarded, not non_recursive, sticky classify O
    - expect {ann, bob} eval Q D

- name: G
  topic: classes
  shows: guarded, and in no other class
  paper: section 2
  claims:
    - expect not linear, guarded, not non_recursive, not sticky classify O
    - expect {a, b, c} eval Q D

- name: NR_S
  topic: classes
  shows: non-recursive and sticky, not guarded
  paper: section 2
  claims:
    - expect not linear, not guarded, non_recursive, sticky classify O
    - expect {jumbo} eval Q D

- name: NR
  topic: classes
  shows: non-recursive, and in no other class
  paper: section 2
  claims:
    - expect not linear, not guarded, non_recursive, not sticky classify O
    - expect {a} eval Q D

- name: S
  topic: classes
  shows: sticky, and in no other class
  paper: section 2
  claims:
    - expect not linear, not guarded, not non_recursive, sticky classify O
    - expect {red, blue} eval Q D

- name: outside
  topic: classes
  shows: in none of the four classes
  paper: section 2
  claims:
    - expect not linear, not guarded, not non_recursive, not sticky classify O
    - expect {a, b} eval Q D

- name: university
  topic: life
  shows: answers that no table holds
  paper: section 1
  claims:
    - expect {ada, bo, cy} eval Q D
    - expect {bo} eval (S, none, { q(x) :- Teaches(x,c) }) D
    - expect yes consistent O D

- name: allergens
  topic: life
  shows: a warning that climbs a recipe of any depth
  paper: section 5
  claims:
    - expect guarded classify O
    - expect {pasta} eval Q D
    - expect no rewritable Q

- name: access
  topic: life
  shows: a policy checked against a stricter one
  paper: section 3
  claims:
    - expect yes contain (S, Strict, q) Q
    - expect no contain Q (S, Strict, q)
