# Part of every run, whichever papers are chosen.
title: Leaderboard
# The five experiments on the head share one 5% of false "above chance", about by their sizes.
error_share: 0.1

runs:
  still:
    {label: Still head, role: baseline, model: still, features: activity, target: head_rotation}
  linear:
    label: Linear baseline
    role: baseline
    model: linear
    features: fbank_e_f0
    target: head_rotation
  other_clips:
    label: Real motion from other clips
    role: control
    model: unrelated
    features: fbank_e_f0
    target: head_rotation

tables:
  leaderboard:
    title: Every head model on the same test clips
    kind: leaderboard
    stub: [System]
    columns:
      - {label: r, metric: r}
      - {label: Pitch r, metric: r_pitch}
      - {label: Yaw r, metric: r_yaw}
      - {label: Roll r, metric: r_roll}
      - {label: NMSE, metric: nmse}
      - {label: CCA, metric: cca}
      - {label: Local CCA, metric: local_cca}
      - {label: CCA per clip, metric: clip_cca}
      - {label: Beat alignment, metric: beat_alignment}
      - {label: Angle spread, metric: angle_spread}
      - {label: Velocity spread, metric: velocity_spread}
      - {label: Jerk, metric: jerk}
      - {label: Hellinger, metric: hellinger}
      - {label: Fréchet, metric: frechet}
