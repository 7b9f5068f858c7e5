appearance:
  background_s: 4.0
  components: 87
  eye_distance_px: 96
  frames: {paper: 20000, quick: 3000}
  shape_components: 66
  texture_components: 100
archives:
  licence: ''
  max_unpacked_mb: 8000.0
  urls: []
articulography:
  channels: {jaw: 0, lower_lip: 0, tongue_back: 0, tongue_blade: 0, tongue_tip: 0,
    upper_lip: 0}
  forwards: x
  leave_out: []
  listed_split: false
  lowpass_hz: 20.0
  max_gap_s: 0.05
  min_clip_s: 0.5
  up: z
batches: 8
device: auto
download: {cookies: null, cut_ranges: true, height_px: 720, max_playlist_videos: 5000,
  max_rate_mb_per_s: 10.0, max_size_mb: 8000.0, max_wait_s: 300.0, options_file: null,
  pause_s: 1.0, proxy: '', refresh_playlists: false, retries: 4, retry_failed: false,
  timeout_s: 30.0, youtube_pause_s: 10.0}
evaluation: {pairings: 10, resamples: 1000}
extra_audio: null
models:
  blstm:
    batch: 4
    chunk: 100
    dropout: 0.0
    epoch_size: {full: 120, paper: null, quick: null}
    epochs: {paper: 60, quick: 25}
    hidden: 128
    matmul_precision: {full: medium}
    min_gain: {full: 0.005}
    patience: {full: 3, paper: 10, quick: 6}
    pool: 4
    rate: 0.003
    rate_decay: 0.92
    topology: FBB
  cccae:
    alpha: 1.0
    batch: 1024
    code: 30
    epoch_size: {full: 64000, paper: null, quick: 16000}
    epochs: {paper: 100, quick: 30}
    hidden: 90
    layerwise_epochs: {full: 3, paper: 10, quick: 3}
    matmul_precision: {full: medium}
    min_gain: {full: 0.005}
    patience: {full: 5, paper: 10, quick: 8}
    rate: {full: 0.002, paper: 0.0002, quick: 0.002}
  dbn:
    batch: 128
    binary_epochs: {full: 2, paper: 10, quick: 4}
    binary_rate: 0.01
    context: 19
    epoch_size: {full: 24000, paper: null, quick: 8000}
    epochs: {paper: 50, quick: 20}
    gaussian_epochs: {full: 4, paper: 50, quick: 8}
    gaussian_rate: {full: 0.003, paper: 0.001, quick: 0.003}
    gaussian_sd: {full: 0.25, paper: 1.0, quick: 0.25}
    hidden:
      paper: [80, 120, 160, 240]
      quick: 160
    layers: 1
    matmul_precision: {full: medium}
    min_gain: {full: 0.001}
    momentum: 0.9
    patience: {full: 4, paper: null, quick: 8}
    pretrain: true
    rate: 0.03
    rate_decay: {full: 0.8, paper: 0.99, quick: 0.99}
    validation_size: {full: 6000}
  general: {augment: true, batch: 8, dropout: 0.3, encoder_layers: 3, epoch_size: null,
    epochs: 24, excerpts: 5000, hidden: 128, layers: 5, patience: null, rate: 0.0025,
    rate_decay: 0.86}
  linear:
    context: 19
    penalty: [0.01, 1.0]
    pool: 1
  lu:
    batch: 128
    context: 51
    epoch_size: {full: 24000, paper: null, quick: 16000}
    epochs: {paper: 100, quick: 10}
    filter_code: 12
    filter_epochs: {paper: 20, quick: 10}
    filter_frames: 50
    filter_hidden: {paper: 256, quick: 64}
    filter_rate: {full: 0.002, paper: 0.0002, quick: 0.002}
    hidden:
      paper: [128, 256]
      quick: 64
    layers: 3
    layerwise_epochs: {full: 1, paper: 2, quick: 1}
    matmul_precision: {full: medium}
    min_gain: {full: 0.001}
    patience: {full: 3, paper: 10, quick: 3}
    rate: 0.0002
    validation_size: {full: 6000}
  modern:
    augment: true
    batch: 16
    dropout: 0.15
    epoch_size: {paper: null, quick: 1000}
    epochs: {full: 45, paper: 150, quick: 45}
    excerpts: null
    hidden: {paper: 192, quick: 96}
    layers: 4
    patience: null
    rate: 0.003
    rate_decay: {full: 0.935, paper: 0.98, quick: 0.935}
  nikolov:
    autoencoder_epochs: {paper: 80, quick: 20}
    autoencoder_rate: {full: 0.003, paper: 0.0001, quick: 0.003}
    batch: {paper: 128, quick: 32}
    code: 24
    context: 61
    dropout: 0.1
    epoch_size: {full: 5000, paper: null, quick: 3000}
    epochs: {paper: 100, quick: 10}
    hidden: {paper: 256, quick: 64}
    matmul_precision: {full: medium}
    min_gain: {full: 0.005}
    neighbours: {full: 4, paper: 1, quick: 1}
    noise: 0.05
    patience: {full: 6, paper: null, quick: 5}
    pool: 5
    rate: 0.001
    smoothing: 7
    validation_size: {full: 2000}
  pattern_hmm:
    components:
      paper: [2, 4, 8]
      quick: 2
    patterns: 8
  phone_hmm:
    passes: 2
    state_frames:
      paper: [25, 50, 100]
      quick: 40
    steps: {paper: 4, quick: 3}
  phone_lookup:
    blend: [1, 5, 9, 13]
  still: {}
  tang:
    batch: 128
    binary_epochs: {full: 2, paper: 10, quick: 1}
    binary_momentum: 0.9
    binary_rate: 0.01
    context: 22
    epoch_size: {full: 24000, paper: null, quick: 40000}
    epochs: {paper: 500, quick: 8}
    gaussian_epochs: {full: 3, paper: 50, quick: 1}
    gaussian_momentum: 0.9
    gaussian_rate: {full: 0.003, paper: 0.001, quick: 0.003}
    gaussian_sd: {full: 0.25, paper: 1.0, quick: 0.25}
    hidden: {paper: 500, quick: 256}
    layers: 3
    matmul_precision: {full: medium}
    min_gain: {full: 0.005}
    momentum: {full: null, paper: 0.9, quick: null}
    patience: {full: 2, paper: null, quick: null}
    pretrain: true
    rate: {full: 0.002, paper: 0.01, quick: 0.002}
    rate_decay: {full: 0.85, paper: 0.99, quick: 0.85}
    trajectory: {paper: false, quick: true}
    validation_size: {full: 4000}
  unrelated: {draw: real}
papers: all
phones: {whisper: openai/whisper-base}
plugins: []
preset: quick
report: {video_s: 8.0}
runs: {}
scrape: {first_date: '', last_date: '', licence: '', listing_url: ''}
seed: 0
seeds: {paper: 3, quick: 1}
segment: {margin_s: 0.75, max_camera_speed: 0.004, max_offset_s: 0.5, max_pause_s: 2.0,
  max_turn_deg: 40.0, min_clip_s: 1.5, require_lip_sync: true}
sheet: null
speakers:
  folder_depth: null
  only: []
  standardise: true
split: {by: source, gap_s: 3.1, min_sources: 20, min_usable_s: 60.0, test: 0.2, validation: 0.1}
study: {group_size: 3, groups: 5, length_s: 12.0, pairs: 10, ratings: resources/ratings,
  seed: 0}
threads: 1
track: {field_of_view_deg: 0.0, max_duration_h: 12.0, max_gap_s: 0.25, max_megapixels: 40.0,
  smoothing_hz: 5.0}
tune_once: {full: true, paper: false, quick: false}
videos: null
