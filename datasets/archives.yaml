# Published estimates and labels, and the GitHub repositories that hold them.
#
# A place is an archive's name, followed by a folder or a file inside it. To add a system, add an entry to
# `systems`, and its archive and its BibTeX if they are new. Nothing else has to change.

# `unpack` has patterns for the files that we read. GitHub does not promise the same bytes for an archive, so the
# commit is pinned, and the files that are read are checked against `digests`, at the end.
archives:
  ISMIR2020:
    owner: superbock
    commit: 2c3a93e7cdddb9b0bb4394652ffe6afc5fce9511
    licence: none stated
    size: about 200 MB, of which 5 MB are kept
    unpack: ["*/detections/*.bpm.txt", "*/detections/*.beats.txt", "*/detections/*.downbeats.txt", "splits/*.folds"]
  ISMIR2019:
    owner: superbock
    commit: 8a40d5dc1a6d43ff3de65de9cd5d1435973a8da2
    licence: none stated
    size: whole size not known, 8 MB are kept
    unpack: ["*/detections/multi_task*/*.txt", "*/annotations/tempo/*.bpm", "*/annotations/beats/*.beats"]
  beat_this_annotations:
    owner: CPJKU
    commit: c3c47fd37d3074d9f8119f18bbf460f909609f22
    licence: MIT
    size: whole size not known, 2 MB are kept
    unpack: [LICENSE, ballroom/*.beats, ballroom/*.split, gtzan/*.beats, hainsworth/*.beats, hainsworth/*.split,
             smc/*.beats, smc/*.split]
  gtzan_tempo_beat:
    owner: TempoBeatDownbeat
    commit: fd9cafdebb6426fee41c3718791be61306323dd7
    licence: none stated
    size: whole size not known, 1 MB is kept
    unpack: [tempo/*.bpm, beats/*.beats]
  marsyas:
    owner: marsyas
    commit: 92df3ceaa94aa73a8bf03edf751a790bc87b157f
    licence: GPL 2
    size: a whole program's source of unknown size, of which 0.3 MB are kept
    unpack: [scripts/large-evaluators/tempo-ground/*.mf]
  TempoAES42:
    owner: JoseRZapata
    commit: a7980df401d5145bbcc2ab0752919bcd06e30405
    licence: not checked
    size: whole size not known, 0.1 MB is kept
    unpack: [data/AES42_Tempo_2011.xlsx]
  tempo_eval:
    owner: tempoeval
    commit: 83353681428baa6345b9c576f4c66776998d87cc
    licence: ISC
    size: large, with tens of thousands of files; exact size not known
    unpack: [LICENSE.md, annotations/estimates/acm_mirum/*.jams, annotations/estimates/ballroom/*.jams,
             annotations/estimates/giantsteps_tempo/*.jams, annotations/estimates/gtzan/*.jams,
             annotations/estimates/hainsworth/*.jams, annotations/estimates/ismir2004songs/*.jams,
             annotations/estimates/smc_mirex/*.jams]

# `datasets` says for each whether the system was cross-validated on it, trained on it, or saw none of it.
systems:
  boeck2020:
    title: Böck and Davies 2020
    cite: [boeck2020]
    place: ISMIR2020/{dataset}/detections
    datasets: &boeck
      ballroom: cross-validated
      hainsworth: cross-validated
      smc: cross-validated
      acm_mirum: unseen
      giantsteps: unseen
      gtzan: unseen
  boeck2019:
    title: Böck et al. 2019
    cite: [boeck2019]
    place: ISMIR2019/{dataset}/detections/multi_task
    datasets: *boeck
  boeck2019_hjdb:
    title: Böck et al. 2019, with HJDB
    cite: [boeck2019]
    place: ISMIR2019/{dataset}/detections/multi_task_hjdb
    datasets: *boeck

  # Twelve systems that Zapata and Gómez ran themselves.
  zapata2011_aubio: &zapata
    title: aubio (2011)
    column: Aubio
    cite: [zapata2011]
    place: TempoAES42/data/AES42_Tempo_2011.xlsx
    file_column: SONG
    datasets: {songs: not stated}
  zapata2011_beatit: {<<: *zapata, title: BeatIt (2011), column: BeatIt}
  zapata2011_beatroot: {<<: *zapata, title: BeatRoot (2011), column: Beatroot}
  zapata2011_ellis: {<<: *zapata, title: Ellis (2011), column: Ellis}
  zapata2011_essentia: {<<: *zapata, title: Essentia (2011), column: Essentia}
  zapata2011_ibt: {<<: *zapata, title: IBT (2011), column: IBT}
  zapata2011_jaudio: {<<: *zapata, title: jAudio (2011), column: jAudio}
  zapata2011_mirtempo: {<<: *zapata, title: MIRTempo (2011), column: MIRTempo}
  zapata2011_mpeg7_xm: {<<: *zapata, title: MPEG-7 XM (2011), column: Mpeg7-xm}
  zapata2011_qmtempo: {<<: *zapata, title: qmtempo (2011), column: qmtempo}
  zapata2011_sonicbasic: {<<: *zapata, title: SonicBasic (2011), column: SonicBasic}
  zapata2011_tzanetakis: {<<: *zapata, title: Tzanetakis (2011), column: Tzanetakis}

  # The eleven entries of the ISMIR 2004 contest, from the same table. The entrants were not given the music.
  zapata2011_alo_corr: &contest
    <<: *zapata
    title: AlonsoACF (2004 contest)
    column: Alo_corr
    cite: [gouyon2006, zapata2011]
    datasets: {songs: unseen}
  zapata2011_alo_spec: {<<: *contest, title: AlonsoSP (2004 contest), column: Alo_spec}
  zapata2011_dix_auco: {<<: *contest, title: DixonACF (2004 contest), column: Dix_auco}
  zapata2011_dix_indu: {<<: *contest, title: DixonI (2004 contest), column: Dix_indu}
  zapata2011_dix_trac: {<<: *contest, title: DixonT (2004 contest), column: Dix_trac}
  zapata2011_klapuri: {<<: *contest, title: Klapuri (2004 contest), column: Klapuri}
  zapata2011_scheirer: {<<: *contest, title: Scheirer (2004 contest), column: Scheirer}
  zapata2011_tzan_hist: {<<: *contest, title: TzanetakisH (2004 contest), column: Tzan_hist}
  zapata2011_tzan_mmul: {<<: *contest, title: TzanetakisMM (2004 contest), column: Tzan_mmul}
  zapata2011_tzan_msum: {<<: *contest, title: TzanetakisMS (2004 contest), column: Tzan_msum}
  zapata2011_uhle: {<<: *contest, title: Uhle (2004 contest), column: Uhle}

# Its systems are found by listing <place>/<corpus>/<system>/<version>/. `corpora` has its names for our datasets.
tempo_eval:
  place: tempo_eval/annotations/estimates
  cite: [schreiber2020]
  corpora: {acm_mirum: acm_mirum, ballroom: ballroom, giantsteps: giantsteps_tempo, gtzan: gtzan,
            hainsworth: hainsworth, smc: smc_mirex, songs: ismir2004songs}

# The systems that an experiment adds to its runs, where their estimates are at hand.
rivals:
  tryfou_2011: [zapata2011_alo_corr, zapata2011_alo_spec, zapata2011_dix_auco, zapata2011_dix_indu,
                zapata2011_dix_trac, zapata2011_klapuri, zapata2011_uhle, zapata2011_scheirer,
                klapuri2006/percival2014, scheirer1998/percival2014]

# The versions of each dataset's labels. `tempi`, `beats` and `names` each list places with the same content, of
# which the first is the one to fetch. Without `tempi`, a track's tempo comes from its beats: by bpmbench's one rule,
# or with `median` from their median interval, which is how published work on these datasets defines it.
# `names` gives the folders of tracks whose audio is not at hand. `tracks` is the size of a complete set, where
# that is not the dataset's. With `labelled` tracks, the labels are complete although some audio has none.
# A `stand_in` lacks something that the dataset's own label files have, so those come first.
labels:
  ballroom:
    original:  # Percival's tempi are the contest's, on all 698 tracks
      tempi: &ballroom [marsyas/scripts/large-evaluators/tempo-ground/ballroom_tempos.mf]
      beats: &ballroom_beats [beat_this_annotations/ballroom/annotations/beats, ISMIR2019/ballroom/annotations/beats]
      names: *ballroom
    beats: {beats: *ballroom_beats, names: *ballroom, stand_in: true}  # without the 13 duplicates
    beats_median: {beats: *ballroom_beats, names: *ballroom, stand_in: true, median: true}
    percival: {tempi: *ballroom, beats: *ballroom_beats}
    beat_this: {beats: [beat_this_annotations/ballroom/annotations/beats], names: *ballroom, tracks: 685, median: true}
  songs:
    original:
      tempi: [TempoAES42/data/AES42_Tempo_2011.xlsx]
      columns: [SONG, GROUNDTRUTH]
      names: &songs [marsyas/scripts/large-evaluators/tempo-ground/ismir2004_song_tempos.mf]
    percival: {tempi: *songs}
  gtzan:
    original:
      labelled: 999
      tempi: [gtzan_tempo_beat/tempo, ISMIR2019/gtzan/annotations/tempo]
      beats: &gtzan_beats [gtzan_tempo_beat/beats, ISMIR2019/gtzan/annotations/beats,
                           beat_this_annotations/gtzan/annotations/beats]
    beats: {beats: *gtzan_beats, labelled: 999}
    beats_median: {beats: *gtzan_beats, labelled: 999, median: true}
    percival: {tempi: [marsyas/scripts/large-evaluators/tempo-ground/genres_tempos.mf], beats: *gtzan_beats}
    beat_this: {beats: [beat_this_annotations/gtzan/annotations/beats], labelled: 999, median: true}
  giantsteps:
    v2: {tempi: [ISMIR2019/giantsteps/annotations/tempo], stand_in: true}  # without second tempi and genres
  acm_mirum:
    original: {tempi: [ISMIR2019/acm_mirum/annotations/tempo]}
    percival: {tempi: [marsyas/scripts/large-evaluators/tempo-ground/acm_mirum_tempos.mf], tracks: 1409}
  hainsworth:
    beats_median:
      median: true
      beats: &hainsworth [beat_this_annotations/hainsworth/annotations/beats, ISMIR2019/hainsworth/annotations/beats]
    percival: {tempi: [marsyas/scripts/large-evaluators/tempo-ground/hains_tempos.mf], beats: *hainsworth}
    beat_this: {beats: [beat_this_annotations/hainsworth/annotations/beats], median: true}
    beats: {beats: *hainsworth}
  smc:
    beats_median:
      median: true
      beats: &smc [beat_this_annotations/smc/annotations/beats, ISMIR2019/smc/annotations/beats]
    percival: {tempi: [marsyas/scripts/large-evaluators/tempo-ground/smc_mirex_tempos.mf], beats: *smc}
    beat_this: {beats: [beat_this_annotations/smc/annotations/beats], median: true}
    beats: {beats: *smc}

# What tables say of a version of the labels, and who made it.
credits:
  beats: {remark: tempi from the beat labels}
  beats_median: {remark: tempi from the median beat interval}
  percival:
    remark: Percival's tempi
    citation: >-
      Tempi: Percival and Tzanetakis, "Streamlined Tempo Estimation Based on Autocorrelation and Cross-correlation
      With Pulses", IEEE/ACM TASLP 22(12), 2014
  beat_this:
    remark: tempi from the median beat interval of Beat This
    citation: >-
      Beats as collected by Foscarin, Schlüter and Widmer, "Beat This! Accurate Beat Tracking Without DBN
      Postprocessing", ISMIR 2024

bibtex:
  boeck2019: |
    @inproceedings{boeck2019,
      author = {B{\"o}ck, Sebastian and Davies, Matthew E. P. and Knees, Peter},
      title = {Multi-task Learning of Tempo and Beat: Learning One to Improve the Other},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      year = {2019}
    }
  boeck2020: |
    @inproceedings{boeck2020,
      author = {B{\"o}ck, Sebastian and Davies, Matthew E. P.},
      title = {Deconstruct, Analyse, Reconstruct: How to Improve Tempo, Beat, and Downbeat Estimation},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      year = {2020}
    }
  gouyon2006: |
    @article{gouyon2006,
      author = {Gouyon, F. and Klapuri, A. and Dixon, S. and Alonso, M. and Tzanetakis, G. and Uhle, C. and Cano, P.},
      title = {An Experimental Comparison of Audio Tempo Induction Algorithms},
      journal = {IEEE Transactions on Audio, Speech, and Language Processing},
      volume = {14},
      number = {5},
      pages = {1832--1844},
      year = {2006}
    }
  schreiber2020: |
    @article{schreiber2020,
      author = {Schreiber, Hendrik and Urbano, Juli{\'a}n and M{\"u}ller, Meinard},
      title = {Music Tempo Estimation: Are We Done Yet?},
      journal = {Transactions of the International Society for Music Information Retrieval},
      volume = {3},
      number = {1},
      pages = {111--125},
      year = {2020},
      doi = {10.5334/tismir.43}
    }
  zapata2011: |
    @inproceedings{zapata2011,
      author = {Zapata, Jose R. and G{\'o}mez, Emilia},
      title = {Comparative Evaluation and Combination of Audio Tempo Estimation Approaches},
      booktitle = {AES 42nd International Conference: Semantic Audio},
      pages = {198--207},
      year = {2011}
    }

# The first digits of a SHA-256 of each place's files, as Place.digest computes it. A place may go without.
digests:
  ISMIR2019/acm_mirum/annotations/tempo: "04ae4de8915fde1a"
  ISMIR2019/acm_mirum/detections/multi_task: "63032765cade3437"
  ISMIR2019/acm_mirum/detections/multi_task_hjdb: "539306e8c3c3a0e3"
  ISMIR2019/ballroom/annotations/beats: "7b0a7f5fb4fbaf4e"
  ISMIR2019/ballroom/detections/multi_task: "647ee226000830d8"
  ISMIR2019/ballroom/detections/multi_task_hjdb: "d4ca1958e747429f"
  ISMIR2019/giantsteps/annotations/tempo: "2820ed23188f56b4"
  ISMIR2019/giantsteps/detections/multi_task: "6ce34462bcfe8f6d"
  ISMIR2019/giantsteps/detections/multi_task_hjdb: "cf9b9222ea943467"
  ISMIR2019/gtzan/annotations/beats: "596cf468b404c632"
  ISMIR2019/gtzan/annotations/tempo: "c35e5af6fb37bc68"
  ISMIR2019/gtzan/detections/multi_task: "f04dbb660b6b9ee4"
  ISMIR2019/gtzan/detections/multi_task_hjdb: "1c5f11d2ec6fa0de"
  ISMIR2019/hainsworth/annotations/beats: "217af40fcfd8f67d"
  ISMIR2019/hainsworth/detections/multi_task: "ae6cc13ef1bb81f2"
  ISMIR2019/hainsworth/detections/multi_task_hjdb: "11509f0b41793634"
  ISMIR2019/smc/annotations/beats: "7c74820fd4282665"
  ISMIR2019/smc/detections/multi_task: "97ece83c6a7d5329"
  ISMIR2019/smc/detections/multi_task_hjdb: "f1a98e30ce997830"
  ISMIR2020/acm_mirum/detections: "e08f38d7281e73c6"
  ISMIR2020/ballroom/detections: "e4b576ae8998d4ce"
  ISMIR2020/giantsteps/detections: "b3e45fece945f2bb"
  ISMIR2020/gtzan/detections: "79a8cb7d5e186d2f"
  ISMIR2020/hainsworth/detections: "a4fe226b4e658c69"
  ISMIR2020/smc/detections: "27e81ce7a0a66b98"
  TempoAES42/data/AES42_Tempo_2011.xlsx: "7f445353f4726044"
  beat_this_annotations/ballroom/annotations/beats: "7b0a7f5fb4fbaf4e"
  beat_this_annotations/gtzan/annotations/beats: "596cf468b404c632"
  beat_this_annotations/hainsworth/annotations/beats: "217af40fcfd8f67d"
  beat_this_annotations/smc/annotations/beats: "7c74820fd4282665"
  gtzan_tempo_beat/beats: "596cf468b404c632"
  gtzan_tempo_beat/tempo: "c35e5af6fb37bc68"
  marsyas/scripts/large-evaluators/tempo-ground/acm_mirum_tempos.mf: "3a6ed2691e9c241a"
  marsyas/scripts/large-evaluators/tempo-ground/ballroom_tempos.mf: "784fcc38c8224dc4"
  marsyas/scripts/large-evaluators/tempo-ground/genres_tempos.mf: "6ed960c7076b724d"
  marsyas/scripts/large-evaluators/tempo-ground/hains_tempos.mf: "715f9b115892ed61"
  marsyas/scripts/large-evaluators/tempo-ground/ismir2004_song_tempos.mf: "1a24421ed13c2238"
  marsyas/scripts/large-evaluators/tempo-ground/smc_mirex_tempos.mf: "64ffc8cacd76756e"
