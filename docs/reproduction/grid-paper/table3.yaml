title: The two systems of Fan's Table 3
claims:
  - &claim {text: The deep BLSTM beats the HMM in CORR, target: appearance, metric: frame_corr,
            better: [fan2015_fbb128], worse: [fan2015_hmm]}
  - {<<: *claim, text: The deep BLSTM beats the HMM in RMSE (shape), metric: rmse_shape}
  - {<<: *claim, text: The deep BLSTM beats the HMM in RMSE (texture), metric: rmse_texture}
  - {<<: *claim, text: The deep BLSTM beats the HMM in RMSE (appearance), metric: rmse_appearance}
