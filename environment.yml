# For conda users, from the root of the checkout:
#   conda env create -f environment.yml && conda activate mortflow && pip install -e .
# The versions are those of constraints.txt. This route has been tried with micromamba, on Linux.
name: mortflow
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - defusedxml==0.7.1
      - fonttools==4.69.1
      - hypothesis==6.177.1
      - ipykernel==7.4.0
      - jinja2==3.1.6
      - jupytext==1.19.8
      - matplotlib==3.11.2
      - nbclient==0.11.0
      - nbformat==5.11.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - pymort==2.0.1
      - pypandoc-binary==1.17
      - pyreadstat==1.3.8
      - pytest==9.2.0
      - python-calamine==0.11.0
      - pyyaml==6.0.5
      - rdata==1.1.0
      - requests==2.34.2
      - scipy==1.17.1
      - snakemake==9.27.2
      - statsmodels==0.15.0
      - tqdm==4.70.2
      - typst==0.15.2
      - xlrd==2.0.2
