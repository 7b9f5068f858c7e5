# MNGU0, which its authors give out on request:
#
#     snakemake --cores 8 results/report.html --configfile resources/configs/mngu0.yaml
#
# Unpack into one folder the ema_basic package, a package of the sound, and the lists
# trainfiles.txt, validationfiles.txt and testfiles.txt. The ema_norm package is refused: it is
# trimmed of silence and does not line up with the sound.
#
# This is tested on synthetic files in MNGU0's described layout, not on the corpus itself.

videos: resources/mngu0

articulography:
  listed_split: true
