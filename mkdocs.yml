site_name: pysensitivity
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer]
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
hooks: [tools/api_page.py]
nav:
  - index.md
  - which-method.md
  - from-r.md
  - r-samplers.md
  - Methods:
      - methods/screening.md
      - methods/sobol.md
      - methods/sobol-other.md
      - methods/shapley.md
      - methods/target-shapley.md
      - methods/regression.md
      - methods/given-data.md
      - methods/dependence.md
      - methods/derivative.md
      - methods/reliability.md
      - methods/dynamic.md
  - external-models.md
  - reading-tables.md
  - Vignettes:
      - vignettes/01_from_r_to_python.md
      - vignettes/02_morris_screening.md
      - vignettes/03_sobol_indices.md
      - vignettes/04_shapley_correlated.md
      - vignettes/05_rare_failures.md
      - vignettes/06_dynamic_inputs.md
      - vignettes/07_building.md
      - vignettes/08_external_simulator.md
      - vignettes/09_validation_study.md
  - Evidence:
      - parity.md
      - differences-from-r.md
      - cross-validation.md
      - accuracy.md
      - performance.md
  - Reference:
      - api.md
      - file-formats.md
      - architecture.md
