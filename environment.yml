# conda env create --file environment.yml && conda activate infantcore
name: infantcore
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - click>=8.2
  - emcee>=3.1.6
  - filelock>=3.15
  - ipykernel>=6.29
  - ipython>=8.20
  - jupyterlab>=4.2
  - jupytext>=1.16
  - lifelines>=0.30.3
  - matplotlib>=3.10.7
  - numpy>=2.2.2
  - openpyxl>=3.1.2
  - pandas>=2.2.2
  - pooch>=1.8
  - scipy>=1.15
  - seaborn>=0.13.2
  - statsmodels>=0.14.5
  - tqdm>=4.66
  - pip
  - pip:
      - arviz-stats>=0.8
      - inflate64>=1.0
      - jupyter-book>=1.0.4,<2
      - jupyterlab-myst>=2.4
      - lazy-loader>=0.4
      - mat-io>=1.0.2
      - myst-nb>=1.3
      - pyreadstat>=1.3.3
      - python-calamine>=0.4
      - rdata>=1.0
      - sphinx-exercise>=1.0
      - sphinx-mathjax-offline>=0.0.2
      - -e .[book]
