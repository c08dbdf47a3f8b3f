format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/01_ontogenescence
      - file: book/02_hazard_family
      - file: book/03_selection
      - file: book/04_birth_hump
      - file: book/05_average_age
      - file: book/06_log_cube
      - file: book/07_your_own_data
      - file: book/08_closing
  - caption: Beyond the United States
    numbered: 1
    chapters:
      - file: book/09_elsewhere
      - file: book/10_surveys
  - caption: Reference
    chapters:
      - file: book/teaching
      - file: book/glossary
      - file: book/replication
      - file: book/data
      - file: book/reading
        sections:
          - file: book/profiles
      - file: book/report
      - file: book/nchs
      - file: book/api
        sections:
          - file: book/api_life_tables
          - file: book/api_laws
          - file: book/api_selection
          - file: book/api_birth_hump
          - file: book/api_average_age
          - file: book/api_log_cube
          - file: book/api_graduation
          - file: book/api_under_five
          - file: book/api_surveys
          - file: book/api_report
          - file: book/api_files
          - file: book/api_figures
          - file: book/api_data
      - file: book/references
