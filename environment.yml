# conda env create -f environment.yml, from the top of the checkout. A test keeps this in step with pyproject.toml.
name: shw
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - astropy>=6.1
  - bokeh>=3.9.2,<4
  - ducc0>=0.39
  - h5netcdf>=1.6
  - h5py>=3.11
  - holoviews>=1.21
  - lazy-loader>=0.4
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0
  - panel>=1.9.6,<2
  - param>=2.2
  - platformdirs>=4.0
  - pooch>=1.8
  - requests>=2.32
  - scipy>=1.13
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xarray>=2025.9
  - distributed>=2025.1
  - jupyter_bokeh>=4.0
  - jupyterlab>=4.2
  - pip
  - pip:
      - healpy>=1.18; sys_platform != 'win32'  # here, because conda cannot leave it out on Windows
      - -e .
