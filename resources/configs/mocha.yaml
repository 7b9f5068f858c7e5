# MOCHA-TIMIT, which may be used for research, education and individual ends only:
#
#     snakemake --cores 8 results/report.html --configfile resources/configs/mocha.yaml
#
# This is tested against a local server, on a synthetic archive in MOCHA's described layout. It has
# not been tried against the live site.

archives:
  # One speaker a run, since coils sit differently in each mouth. The other is msak0_v1.1.tar.gz.
  urls: [https://data.cstr.ed.ac.uk/mocha/fsew0_v1.1.tar.gz]
  licence: >-
    MOCHA-TIMIT, copyright 1999 Queen Margaret University College. For research, educational and
    individual use only; commercial use needs the authors' written permission. Keep its licence
    file with the data, mark any changes, and keep the authors' names.

download:
  # The site is a university's.
  max_rate_mb_per_s: 5.0
