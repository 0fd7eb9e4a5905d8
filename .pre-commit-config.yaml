# They call make, so that hooks and CI use the same versions.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and import-linter
        entry: make --silent lint
        language: system
        pass_filenames: false
      - id: generate
        name: the generated reference and keywords
        entry: make --silent generate
        language: system
        pass_filenames: false
        types: [python]
