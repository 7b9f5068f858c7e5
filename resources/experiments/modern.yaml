title: The modern model
error_share: 0.1
choices:
  - The lips are regressed. Head, brows and blinks are sampled, and their scores are means over six takes.
  - One take agrees less with the real motion than the mean of many would, so judge it by its spread
    and its Fréchet distance, and its r only against chance.
  - The modern model goes on from the ready-made one, which was trained on other people and is scored
    as it comes. Both hear seconds of speech at once here; a stream hears less, and scores a little lower.
  - They are trained on simulated microphones, rooms and noise too, which costs some accuracy on the
    speaker's own recordings.
  - The size and pace of the sampled motion are calibrated on the training clips.
  - From video, left and right weights are measured together, and jawOpen from the lips.

runs:
  modern: {label: Modern, model: modern, features: mel, target: performance, start: general}
  modern_unaugmented:
    label: Modern, without augmentation
    only: paper
    role: probe
    model: modern
    features: mel
    target: performance
    start: general
    settings: {augment: false}
  general:
    label: Ready-made model
    role: baseline
    model: general
    features: mel
    target: performance
    start: general
    settings: {epochs: 0}
  linear_whisper:
    label: Linear on Whisper's features
    model: linear
    features: whisper
    target: head_rotation
    settings: {context: 5, pool: 16, penalty: [1.0, 10.0]}
  still_expression:
    {label: Still face, role: baseline, model: still, features: activity, target: expression}
  linear_expression:
    {label: Linear baseline, role: baseline, model: linear, features: fbank, target: expression}

tables:
  modern_expression:
    title: Lips, brows and blinks on the test clips
    target: expression
    stub: [System]
    columns:
      - {label: Jaw r, metric: r_jaw_open}
      - {label: Lips r, metric: r_lips}
      - {label: Brows r, metric: r_brows}
      - {label: Brow spread, metric: brow_spread}
      - {label: Blinks a minute, metric: blink_rate}
    rows:
      - {labels: [Modern], run: modern}
      - {labels: ["Modern, without augmentation"], run: modern_unaugmented}
      - {labels: [Tracked], run: real}

figures:
  modern_face:
    {title: A sampled take beside the tracked one, kind: face, target: performance, runs: [modern]}
  modern_losses: {title: Loss curve of the lips, kind: losses, runs: [modern]}

claims:
  - text: The jaw follows the speech
    target: expression
    metric: r_jaw_open
    better: [modern]
    worse: [still_expression]
  - text: The jaw is more accurate than the linear baseline's
    target: expression
    metric: r_jaw_open
    better: [modern]
    worse: [linear_expression]
  - text: Sampled head motion is more like real motion than the linear baseline's
    metric: frechet
    better: [modern]
    worse: [linear]
  - text: Sampled head motion follows the speech
    metric: r
    better: [modern]
    worse: [other_clips]
