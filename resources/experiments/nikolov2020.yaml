title: Nikolov 2020
citation: >-
  N. Nikolov. Audio-driven head pose with deep learning. MSc thesis, University College London, 2020.
error_share: 0.05
choices:
  - Rotations compose as Rx Ry Rz, OpenFace's order; equation 4.6 multiplies out to the reverse.
  - Every split is scaled by the training split's mean and maximum, not by its own.
  - Motion is resampled to 20 frames a second; dropping every third frame makes time uneven.
  - Rotation is centred in each clip, as translation is, and translation is in metres.
  - The noise level, batch size and Savitzky-Golay filter are ours; the thesis gives none.
  - The GRU starts with long memories, and the epoch with the lowest validation loss is kept.
  - Footage is chosen automatically and tracked with MediaPipe, not by hand and with OpenFace.

runs:
  nikolov2020: {label: Nikolov, model: nikolov, features: mfcc26, target: head_pose24}
  still_translation:
    {label: Still head, role: baseline, model: still, features: activity, target: head_translation}
  linear_translation:
    label: Linear baseline
    role: baseline
    model: linear
    features: fbank_e_f0
    target: head_translation

tables:
  nikolov2020_table5_1:
    title: "Nikolov's Table 5.1: dataset details"
    note: >-
      Frames come 20 a second. The thesis swaps its validation and test frame counts; here they
      stand with the durations that they fit.
    kind: corpus
    stub: [Split]
    rows:
      - {labels: [train], published: {Clips: 38, Minutes: 33.73, Frames: 40438}}
      - {labels: [validation], published: {Clips: 4, Minutes: 6.55, Frames: 7871}}
      - {labels: [test], published: {Clips: 3, Minutes: 2.85, Frames: 3432}}
  nikolov2020_rotation:
    title: Head rotation on the test clips
    note: >-
      The thesis shows curves and gives no scores. The reconstruction is real motion through the
      autoencoder, without speech: the most that the speech network could reach.
    stub: [System]
    columns:
      - {label: r, metric: r}
      - {label: NMSE, metric: nmse}
      - {label: Velocity spread, metric: velocity_spread}
      - {label: Jerk, metric: jerk}
    rows:
      - {labels: [Filtered prediction], run: nikolov2020}
      - {labels: [Unfiltered prediction], run: nikolov2020, output: unfiltered}
      - {labels: [Autoencoder reconstruction], run: nikolov2020, output: reconstruction}
  nikolov2020_translation:
    title: Head translation on the test clips
    target: head_translation
    stub: [System]
    columns:
      - {label: r, metric: r}
      - {label: NMSE, metric: nmse}
    rows:
      - {labels: [Filtered prediction], run: nikolov2020}

figures:
  nikolov2020_losses: {title: "Figures 5.1 and 5.6: loss curves", kind: losses, runs: [nikolov2020]}
  nikolov2020_reconstruction:
    title: "Figures 5.2 to 5.4: real motion through the denoising autoencoder"
    kind: reconstruction
    runs: [nikolov2020]
  nikolov2020_filtering:
    title: "Figures 5.7 to 5.12: unfiltered and filtered predictions"
    kind: filtering
    runs: [nikolov2020]
  nikolov2020_video:
    {title: "Figures 5.13 to 5.15: prediction beside real motion", kind: video, runs: [nikolov2020]}

claims:
  - text: The predicted motion follows the speech
    metric: r
    better: [nikolov2020]
    worse: [other_clips]
  - text: The predicted motion is more sluggish than real motion
    metric: velocity_spread
    better: [real]
    worse: [nikolov2020]
