paper:
  type: article
  title: Task Assignment for Semi-opportunistic Mobile Crowdsensing
  author: ["Gong, Wei", "Zhang, Baoxian", "Li, Cheng"]
  serial-number:
    doi: 10.1007/978-3-030-05888-3_1
geolife:
  type: misc
  title: GeoLife GPS Trajectories, version 1.3 (data set)
  author: ["Zheng, Y.", "Xie, X.", "Ma, W.-Y."]
  publisher: Microsoft Research Asia
nccu:
  type: misc
  title: NCCU Trace Data (data set, GitHub repository NCCU-MCLAB/NCCU-Trace-Data)
  author: ["Tsai, T.-C.", "Chan, H.-H."]
