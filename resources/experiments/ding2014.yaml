title: Ding et al. 2014
citation: >-
  C. Ding, P. Zhu, L. Xie, D. Jiang and Z. Fu. Speech-driven head motion synthesis using neural
  networks. 2014.
error_share: 0.5
choices:
  - The paper gives no learning rates, RBM epochs or candidate sizes. Ours are in the config.
  - The Gaussian RBM has the usual energy; the quadratic term of equation 8 has the wrong sign.
  - The paper names no span for CCA. Its 0.094 for random motion is what CCA gives inside
    utterances of about 7 s, and ten times what it gives over a whole test set, so its values stand
    beside CCA per utterance. Claims are judged on CCA over the whole test set, which smoothness
    alone cannot win; the published gains are compared on CCA per utterance.
  - The weights of the epoch with the lowest validation loss are kept.
  - The HMM has one state for each k-means pattern of angle and velocity. Velocity is the
    difference of neighbouring frames, since with a central difference the track zigzags.
  - MediaPipe, WORLD and our filter banks stand in for IntraFace, STRAIGHT and HTK.

runs:
  ding2014_best: &dbn
    label: Ding, FBank_E_F0, context 19 (the paper's best)
    model: dbn
    features: fbank_e_f0
    target: head_rotation
    # The paper names the size of this network and of the one with a context of 11.
    settings: {hidden: {full: 160}}
  ding2014_pretrained_1:
    <<: *dbn
    label: Ding, pretrained, 1 layer, MFCC
    features: mfcc39
    settings: {context: 11, layers: 1}
  ding2014_pretrained_2:
    <<: *dbn
    label: Ding, pretrained, 2 layers, MFCC
    features: mfcc39
    settings: {context: 11, layers: 2}
  ding2014_pretrained_3:
    <<: *dbn
    label: Ding, pretrained, 3 layers, MFCC
    features: mfcc39
    settings: {context: 11, layers: 3}
  ding2014_random_start_1:
    <<: *dbn
    label: Ding, random start, 1 layer, MFCC
    features: mfcc39
    settings: {context: 11, layers: 1, pretrain: false}
  ding2014_random_start_2:
    <<: *dbn
    label: Ding, random start, 2 layers, MFCC
    features: mfcc39
    settings: {context: 11, layers: 2, pretrain: false}
  ding2014_random_start_3:
    <<: *dbn
    label: Ding, random start, 3 layers, MFCC
    features: mfcc39
    settings: {context: 11, layers: 3, pretrain: false}
  ding2014_e_f0:
    <<: *dbn
    label: Ding, E_F0
    features: e_f0
    settings: {context: 11}
  ding2014_fbank:
    <<: *dbn
    label: Ding, FBank
    features: fbank
    settings: {context: 11}
  ding2014_context_11:
    <<: *dbn
    label: Ding, FBank_E_F0, context 11
    features: fbank_e_f0
    settings: {context: 11, hidden: {full: 120}}
  ding2014_context_15:
    <<: *dbn
    label: Ding, FBank_E_F0, context 15
    features: fbank_e_f0
    settings: {context: 15}
  ding2014_context_23:
    <<: *dbn
    label: Ding, FBank_E_F0, context 23
    features: fbank_e_f0
    settings: {context: 23}
  ding2014_context_27:
    <<: *dbn
    label: Ding, FBank_E_F0, context 27
    features: fbank_e_f0
    settings: {context: 27}
  ding2014_context_31:
    <<: *dbn
    label: Ding, FBank_E_F0, context 31
    features: fbank_e_f0
    settings: {context: 31}
  # The paper had 93 minutes with motion and 73 without: 44% of its speech had none.
  ding2014_paired_only:
    <<: *dbn
    label: Ding, without extra pretraining speech
    withhold: 0.44
    withhold_for_speech: true
  ding2014_extra_speech:
    <<: *dbn
    label: Ding, with extra pretraining speech
    withhold: 0.44
    withhold_for_speech: true
    extra_speech: true
  ding2014_hmm:
    {label: "Ding, HMM-GMM", model: pattern_hmm, features: mfcc39, target: head_rotation}
  ding2014_random:
    label: Random motion
    role: control
    model: unrelated
    features: mfcc39
    target: head_rotation
    settings: {draw: noise}

tables:
  ding2014_table2:
    title: "Table 2: head motion prediction performance"
    note: MFCC with a context of 11 frames.
    stub: [System, Layers]
    columns: &cca
      - {label: CCA, metric: cca}
      - {label: CCA per clip, metric: clip_cca}
      - &utterance {label: CCA per utterance, metric: utterance_cca, replaces: CCA per clip}
    rows:
      - {labels: [DBN-pretrained NN, "1"], run: ding2014_pretrained_1, published: {CCA per utterance: 0.511}}
      - {labels: [DBN-pretrained NN, "2"], run: ding2014_pretrained_2, published: {CCA per utterance: 0.458}}
      - {labels: [DBN-pretrained NN, "3"], run: ding2014_pretrained_3, published: {CCA per utterance: 0.382}}
      - {labels: [Random-initialized NN, "1"], run: ding2014_random_start_1, published: {CCA per utterance: 0.372}}
      - {labels: [Random-initialized NN, "2"], run: ding2014_random_start_2, published: {CCA per utterance: 0.346}}
      - {labels: [Random-initialized NN, "3"], run: ding2014_random_start_3, published: {CCA per utterance: 0.312}}
      - {labels: [HMM-GMM], run: ding2014_hmm, published: {CCA per utterance: 0.299}}
      - {labels: [Random], run: ding2014_random, published: {CCA per utterance: 0.094}}
  ding2014_patterns:
    title: "Section 5: recognition of the HMM's motion patterns"
    stub: [System]
    columns:
      - {label: Pattern accuracy, metric: pattern_accuracy}
    rows:
      - {labels: [HMM-GMM], run: ding2014_hmm, published: {Pattern accuracy: 0.4703}}
  ding2014_table3:
    title: "Table 3: acoustic features"
    note: One pretrained layer and a context of 11 frames.
    stub: [Feature]
    across: true
    columns: *cca
    rows:
      - {labels: [MFCC], run: ding2014_pretrained_1, published: {CCA per utterance: 0.511}}
      - {labels: [E_F0], run: ding2014_e_f0, published: {CCA per utterance: 0.323}}
      - {labels: [FBank], run: ding2014_fbank, published: {CCA per utterance: 0.539}}
      - {labels: [FBank_E_F0], run: ding2014_context_11, published: {CCA per utterance: 0.554}}
  ding2014_table4:
    title: "Table 4: acoustic context"
    note: One pretrained layer on FBank_E_F0. The context is in frames of 10 ms.
    stub: [Context]
    across: true
    columns: *cca
    rows:
      - {labels: ["11"], run: ding2014_context_11, published: {CCA per utterance: 0.554}}
      - {labels: ["15"], run: ding2014_context_15, published: {CCA per utterance: 0.549}}
      - {labels: ["19"], run: ding2014_best, published: {CCA per utterance: 0.561}}
      - {labels: ["23"], run: ding2014_context_23, published: {CCA per utterance: 0.558}}
      - {labels: ["27"], run: ding2014_context_27, published: {CCA per utterance: 0.552}}
      - {labels: ["31"], run: ding2014_context_31, published: {CCA per utterance: 0.547}}
  ding2014_best_cell:
    title: The paper's best network, with plainer scores beside its CCA
    stub: [System]
    columns:
      - {label: CCA, metric: cca}
      - {label: CCA per clip, metric: clip_cca}
      - *utterance
      - {label: r, metric: r}
      - {label: NMSE, metric: nmse}
    rows:
      - {labels: ["FBank_E_F0, context 19"], run: ding2014_best, published: {CCA per utterance: 0.561}}
  ding2014_section5_4:
    title: "Section 5.4: extra speech for pretraining"
    stub: [Pretraining]
    columns: *cca
    rows:
      - {labels: [Speech with motion], run: ding2014_paired_only, published: {CCA per utterance: 0.561}}
      - {labels: [Plus speech without motion], run: ding2014_extra_speech, published: {CCA per utterance: 0.565}}

figures:
  ding2014_utterances:
    title: CCA inside an utterance, and its chance level, fall with the utterance's length
    kind: utterances
    runs: [ding2014_best, ding2014_hmm, ding2014_random]
  ding2014_figure3:
    title: "Figure 3: nod trajectories of the paper's best network and of the HMM-GMM"
    kind: trajectories
    runs: [ding2014_best, ding2014_hmm]
    axes: [pitch]
  ding2014_losses: {title: Loss curves of the paper's best network, kind: losses, runs: [ding2014_best]}
  ding2014_video: {title: The paper's best network beside real motion, kind: video, runs: [ding2014_best]}

claims:
  - text: Pretraining beats a random start
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_pretrained_1, ding2014_pretrained_2, ding2014_pretrained_3]
    worse: [ding2014_random_start_1, ding2014_random_start_2, ding2014_random_start_3]
  - text: The pretrained network beats the HMM-GMM
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_pretrained_1]
    worse: [ding2014_hmm]
  - text: Even the paper's weakest network, three layers from a random start, beats the HMM-GMM
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_random_start_3]
    worse: [ding2014_hmm]
  - text: Energy and F0 alone beat the HMM-GMM
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_e_f0]
    worse: [ding2014_hmm]
  - text: One hidden layer beats two or three
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_pretrained_1]
    worse: [ding2014_pretrained_2, ding2014_pretrained_3]
  - text: FBank beats MFCC
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_fbank]
    worse: [ding2014_pretrained_1]
  - text: Adding energy and F0 to FBank helps
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_context_11]
    worse: [ding2014_fbank]
  - text: FBank with energy and F0 beats the other features
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_context_11]
    worse: [ding2014_pretrained_1, ding2014_e_f0, ding2014_fbank]
  - text: A context of 19 frames beats one of 11
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_best]
    worse: [ding2014_context_11]
  - text: A context of 19 frames beats the longer ones
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_best]
    worse: [ding2014_context_23, ding2014_context_27, ding2014_context_31]
  - text: Extra speech for pretraining helps
    metric: cca
    published_metric: utterance_cca
    better: [ding2014_extra_speech]
    worse: [ding2014_paired_only]
