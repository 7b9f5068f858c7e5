# The three papers on head motion, with the speakers of HDTF on both sides, unless they have too little
# footage to cut. That is the nearest that this corpus comes to the papers' single speaker. See
# hdtf-by-speaker.yaml for the clips.
#
#     talkmotion run --config resources/configs/hdtf-by-time.yaml --videos DIR --workdir by-time

sheet: resources/configs/hdtf.csv
papers: [ding2014, lu2020, nikolov2020]
preset: quick
split: {by: time, folds: 5}
