title: Lu and Shimodaira 2020
citation: >-
  J. Lu and H. Shimodaira. Prediction of head motion from speech waveforms with a
  canonical-correlation-constrained autoencoder. 2020.
error_share: 0.25
choices:
  - Apart from the 30-unit code, layer sizes, epochs and batch sizes are ours; the text gives none.
  - CCA directions are fitted on training clips and only then correlated in each 3 s window.
  - The loss is the mean squared error minus alpha times the sum of a batch's canonical correlations.
  - The post-filter runs on the window around every frame, and its outputs are cross-faded.
  - F0 and energy are smoothed over 10 frames, as the paper smooths its voicing and energy.
  - Speaking frames are found by voice activity detection.
  - Motion is tracked from video, not captured with markers, and is scored as Euler angles.

runs:
  lu2020_probe_e_f0: &probe
    label: F0 and energy
    role: probe
    model: linear
    features: e_f0_smoothed
    target: head_rotvec
    frames: speaking
    # Least squares from one frame keeps every canonical direction of the features.
    settings: {context: 1, penalty: 1.0e-6}
  lu2020_probe_fbank: {<<: *probe, label: FBank, features: fbank_e}
  lu2020_probe_mfcc: {<<: *probe, label: MFCC, features: mfcc39}
  lu2020_probe_waveform: {<<: *probe, label: Waveform, features: waveform}
  lu2020_code_ae: &code
    label: Waveform autoencoder (AE)
    role: probe
    model: cccae
    features: waveform
    target: head_rotvec
    frames: speaking
    settings: {alpha: 0}
  lu2020_code_cccae: {<<: *code, label: Constrained autoencoder (CCCAE), settings: {}}
  lu2020_mfcc: &regressor
    label: Lu, MFCC
    model: lu
    features: mfcc39
    target: head_rotvec
    frames: speaking
  lu2020_ae: {<<: *regressor, label: "Lu, AE", features: waveform, encoder: lu2020_code_ae}
  lu2020_cccae: {<<: *regressor, label: "Lu, CCCAE", features: waveform, encoder: lu2020_code_cccae}

tables:
  lu2020_table1:
    title: "Table 1: local CCA between speech features and head motion"
    note: Speaking frames only. Published values are those of subject A.
    stub: [Feature]
    by_speaker: true
    columns:
      - {label: Training, metric: local_cca, split: train, frames: speaking}
      - {label: Validation, metric: local_cca, split: validation, frames: speaking}
      - {label: Test, metric: local_cca, frames: speaking}
    rows:
      - {labels: [F0+Energy], run: lu2020_probe_e_f0, published: {Test: 0.107}}
      - {labels: [FBank], run: lu2020_probe_fbank, published: {Test: 0.143}}
      - {labels: [MFCC], run: lu2020_probe_mfcc, published: {Test: 0.238}}
      - {labels: [Waveform], run: lu2020_probe_waveform, published: {Test: 0.186}}
      - labels: [AE]
        run: lu2020_code_ae
        published: {Training: 0.221, Validation: 0.196, Test: 0.196}
      - labels: [CCCAE]
        run: lu2020_code_cccae
        published: {Training: 0.264, Validation: 0.234, Test: 0.248}
  lu2020_table2:
    title: "Table 2: predicted against real head motion"
    note: >-
      Speaking frames only. Published values are those of subject A, for whom the paper puts
      chance at a local CCA of 0.16.
    stub: [System]
    by_speaker: true
    columns:
      - {label: Training NMSE, metric: nmse, split: train, frames: speaking}
      - {label: Training CCA, metric: local_cca, split: train, frames: speaking}
      - {label: Test NMSE, metric: nmse, frames: speaking}
      - {label: Test CCA, metric: local_cca, frames: speaking}
    rows:
      - labels: [MFCC]
        run: lu2020_mfcc
        published: {Training NMSE: 0.82, Training CCA: 0.47, Test NMSE: 1.58, Test CCA: 0.33}
      - labels: [AE]
        run: lu2020_ae
        published: {Training NMSE: 1.01, Training CCA: 0.18, Test NMSE: 1.07, Test CCA: 0.20}
      - labels: [CCCAE]
        run: lu2020_cccae
        published: {Training NMSE: 0.58, Training CCA: 0.42, Test NMSE: 1.52, Test CCA: 0.29}
  lu2020_figure2:
    title: "Figure 2: standard deviation of each angle and of its velocity"
    note: Speaking frames of the test clips, in degrees and degrees a second.
    stub: [System]
    bars: true
    columns:
      - {label: Pitch, metric: sd_pitch, frames: speaking}
      - {label: Yaw, metric: sd_yaw, frames: speaking}
      - {label: Roll, metric: sd_roll, frames: speaking}
      - {label: Pitch velocity, metric: velocity_sd_pitch, frames: speaking}
      - {label: Yaw velocity, metric: velocity_sd_yaw, frames: speaking}
      - {label: Roll velocity, metric: velocity_sd_roll, frames: speaking}
    rows:
      - {labels: [Real motion], run: real}
      - {labels: [MFCC], run: lu2020_mfcc}
      - {labels: [AE], run: lu2020_ae}
      - {labels: [CCCAE], run: lu2020_cccae}

figures:
  lu2020_filtering:
    {title: The CCCAE system before and after its post-filter, kind: filtering, runs: [lu2020_cccae]}
  lu2020_losses:
    {title: Loss curves of the CCCAE system, kind: losses, runs: [lu2020_code_cccae, lu2020_cccae]}
  lu2020_video: {title: The CCCAE system beside real motion, kind: video, runs: [lu2020_cccae]}

claims:
  - text: The CCCAE's code correlates more with motion than the AE's
    metric: local_cca
    frames: speaking
    better: [lu2020_code_cccae]
    worse: [lu2020_code_ae]
  - text: The CCCAE's code correlates more with motion than the waveform
    metric: local_cca
    frames: speaking
    better: [lu2020_code_cccae]
    worse: [lu2020_probe_waveform]
  - text: The CCCAE's code correlates more with motion than MFCC
    metric: local_cca
    frames: speaking
    better: [lu2020_code_cccae]
    worse: [lu2020_probe_mfcc]
  - text: The CCCAE's code correlates more with motion than FBank
    metric: local_cca
    frames: speaking
    better: [lu2020_code_cccae]
    worse: [lu2020_probe_fbank]
  - text: MFCC correlates more with motion than F0 and energy
    metric: local_cca
    frames: speaking
    better: [lu2020_probe_mfcc]
    worse: [lu2020_probe_e_f0]
  # The paper's conclusion. In its own Table 2 the AE system's is lower still, as it hardly moves.
  - text: The CCCAE system has the lowest test NMSE
    metric: nmse
    frames: speaking
    better: [lu2020_cccae]
    worse: [lu2020_mfcc, lu2020_ae]
  - text: The CCCAE system has a lower test NMSE than the MFCC system
    metric: nmse
    frames: speaking
    better: [lu2020_cccae]
    worse: [lu2020_mfcc]
  - text: The MFCC and CCCAE systems both beat unrelated real motion
    metric: local_cca
    frames: speaking
    better: [lu2020_mfcc, lu2020_cccae]
    worse: [other_clips]
    published: {other_clips: 0.16}
  - text: The CCCAE system predicts motion better than the AE system
    metric: local_cca
    frames: speaking
    better: [lu2020_cccae]
    worse: [lu2020_ae]
  - text: The MFCC system has a higher local CCA than the CCCAE system
    metric: local_cca
    frames: speaking
    better: [lu2020_mfcc]
    worse: [lu2020_cccae]
  - text: The AE system moves less than the other two
    metric: angle_spread
    frames: speaking
    better: [lu2020_mfcc, lu2020_cccae]
    worse: [lu2020_ae]
  - text: Real motion is larger than that of any system
    metric: angle_spread
    frames: speaking
    better: [real]
    worse: [lu2020_mfcc, lu2020_ae, lu2020_cccae]
