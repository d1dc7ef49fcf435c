# What to cite for each `algo=`, `dataset=` and `dataset.labels=`, and the entries.
# A fact that the source does not give is left out.

algo:
  alonso: [alonso2004]
  tryfou: [tryfou2011]
  dixon: [dixon1999]
  nava: [nava2004]
  wei: [wei2025]
  wei_tuned: [wei2025]
  scheirer: [scheirer1998]
  scheirer_tuned: [scheirer1998]
  librosa: [mcfee2015]
  librosa_beats: [mcfee2015, ellis2007]
  aubio: [brossier2006]
  essentia: [bogdanov2013, percival2014]
  essentia_degara: [bogdanov2013, degara2012]
  madmom: [boeck2016, boeck2015]

dataset:
  alonso489: [alonso2004]
  ballroom: [gouyon2006, krebs2013]
  songs: [gouyon2006]
  edm_tr9: [patchbanks2023]
  gtzan: [tzanetakis2002, gtzan_tempo_beat]
  giantsteps: [knees2015, schreiber2018]
  acm_mirum: [levy2011, peeters2012]
  hainsworth: [hainsworth2004]
  smc: [holzapfel2012]
  mirdata: [bittner2019]

labels:
  percival: [percival2014]
  beat_this: [foscarin2024]

entries:
  alonso2004: |
    @inproceedings{alonso2004,
      author = {Alonso, Miguel and David, Bertrand and Richard, Ga{\"e}l},
      title = {Tempo and Beat Estimation of Musical Signals},
      booktitle = {Proceedings of the International Conference on Music Information Retrieval (ISMIR)},
      year = {2004}
    }
  bittner2019: |
    @inproceedings{bittner2019,
      author = {Bittner, Rachel M. and Fuentes, Magdalena and Rubinstein, David and Jansson, Andreas and
                Choi, Keunwoo and Kell, Thor},
      title = {{mirdata}: Software for Reproducible Usage of Datasets},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      year = {2019}
    }
  boeck2015: |
    @inproceedings{boeck2015,
      author = {B{\"o}ck, Sebastian and Krebs, Florian and Widmer, Gerhard},
      title = {Accurate Tempo Estimation Based on Recurrent Neural Networks and Resonating Comb Filters},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      pages = {625--631},
      year = {2015}
    }
  boeck2016: |
    @inproceedings{boeck2016,
      author = {B{\"o}ck, Sebastian and Korzeniowski, Filip and Schl{\"u}ter, Jan and Krebs, Florian and
                Widmer, Gerhard},
      title = {{madmom}: A New {Python} Audio and Music Signal Processing Library},
      booktitle = {Proceedings of the 24th ACM International Conference on Multimedia},
      pages = {1174--1178},
      year = {2016},
      doi = {10.1145/2964284.2973795}
    }
  bogdanov2013: |
    @inproceedings{bogdanov2013,
      author = {Bogdanov, D. and Wack, N. and G{\'o}mez, E. and Gulati, S. and Herrera, P. and Mayor, O. and
                Roma, G. and Salamon, J. and Zapata, J. R. and Serra, X.},
      title = {{Essentia}: An Audio Analysis Library for Music Information Retrieval},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      pages = {493--498},
      year = {2013}
    }
  brossier2006: |
    @phdthesis{brossier2006,
      author = {Brossier, Paul M.},
      title = {Automatic Annotation of Musical Audio for Interactive Applications},
      school = {Queen Mary University of London},
      year = {2006}
    }
  degara2012: |
    @article{degara2012,
      author = {Degara, Norberto and Argones R{\'u}a, Enrique and Pena, Antonio and Torres-Guijarro, Soledad and
                Davies, Matthew E. P. and Plumbley, Mark D.},
      title = {Reliability-Informed Beat Tracking of Musical Signals},
      journal = {IEEE Transactions on Audio, Speech, and Language Processing},
      volume = {20},
      number = {1},
      pages = {290--301},
      year = {2012}
    }
  dixon1999: |
    @misc{dixon1999,
      author = {Dixon, Simon},
      title = {A Beat Tracking System for Audio Signals},
      howpublished = {Austrian Research Institute for Artificial Intelligence},
      year = {1999}
    }
  ellis2007: |
    @article{ellis2007,
      author = {Ellis, Daniel P. W.},
      title = {Beat Tracking by Dynamic Programming},
      journal = {Journal of New Music Research},
      volume = {36},
      number = {1},
      pages = {51--60},
      year = {2007}
    }
  foscarin2024: |
    @inproceedings{foscarin2024,
      author = {Foscarin, Francesco and Schl{\"u}ter, Jan and Widmer, Gerhard},
      title = {Beat This! {Accurate} Beat Tracking Without {DBN} Postprocessing},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      year = {2024}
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
  gtzan_tempo_beat: |
    @misc{gtzan_tempo_beat,
      author = {{TempoBeatDownbeat}},
      title = {{gtzan\_tempo\_beat}},
      howpublished = {GitHub repository},
      url = {https://github.com/TempoBeatDownbeat/gtzan_tempo_beat},
      note = {Tempo and beat labels for GTZAN, from the ISMIR 2021 tutorial}
    }
  hainsworth2004: |
    @article{hainsworth2004,
      author = {Hainsworth, Stephen W. and Macleod, Malcolm D.},
      title = {Particle Filtering Applied to Musical Tempo Tracking},
      journal = {EURASIP Journal on Applied Signal Processing},
      year = {2004},
      doi = {10.1155/S1110865704408099}
    }
  holzapfel2012: |
    @article{holzapfel2012,
      author = {Holzapfel, A. and Davies, M. E. P. and Zapata, J. R. and Oliveira, J. L. and Gouyon, F.},
      title = {Selective Sampling for Beat Tracking Evaluation},
      journal = {IEEE Transactions on Audio, Speech, and Language Processing},
      volume = {20},
      number = {9},
      pages = {2539--2548},
      year = {2012},
      doi = {10.1109/TASL.2012.2205244}
    }
  knees2015: |
    @inproceedings{knees2015,
      author = {Knees, Peter and Faraldo, {\'A}ngel and Herrera, Perfecto and Vogl, Richard and
                B{\"o}ck, Sebastian and H{\"o}rschl{\"a}ger, Florian and Le Goff, Mickael},
      title = {Two Data Sets for Tempo Estimation and Key Detection in Electronic Dance Music Annotated from
               User Corrections},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      pages = {364--370},
      year = {2015}
    }
  krebs2013: |
    @inproceedings{krebs2013,
      author = {Krebs, Florian and B{\"o}ck, Sebastian and Widmer, Gerhard},
      title = {Rhythmic Pattern Modeling for Beat and Downbeat Tracking in Musical Audio},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      pages = {227--232},
      year = {2013}
    }
  levy2011: |
    @inproceedings{levy2011,
      author = {Levy, Mark},
      title = {Improving Perceptual Tempo Estimation with Crowd-Sourced Annotations},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      year = {2011}
    }
  mcfee2015: |
    @inproceedings{mcfee2015,
      author = {McFee, Brian and Raffel, Colin and Liang, Dawen and Ellis, Daniel P. W. and McVicar, Matt and
                Battenberg, Eric and Nieto, Oriol},
      title = {{librosa}: Audio and Music Signal Analysis in {Python}},
      booktitle = {Proceedings of the 14th Python in Science Conference},
      pages = {18--25},
      year = {2015}
    }
  nava2004: |
    @misc{nava2004,
      author = {Nava, Gabriel Pablo and Tanaka, Hidehiko},
      title = {Finding Music Beats and Tempo by Using an Image Processing Technique},
      note = {Undated; about 2004}
    }
  patchbanks2023: |
    @misc{patchbanks2023,
      author = {{Patchbanks}},
      title = {{WaivOps EDM-TR9}},
      howpublished = {Zenodo},
      year = {2023},
      doi = {10.5281/zenodo.10278066}
    }
  peeters2012: |
    @inproceedings{peeters2012,
      author = {Peeters, Geoffroy and Flocon-Cholet, Joachim},
      title = {Perceptual Tempo Estimation Using {GMM}-Regression},
      booktitle = {Proceedings of the 2nd International ACM Workshop on Music Information Retrieval with
                   User-Centered and Multimodal Strategies},
      pages = {45--50},
      year = {2012}
    }
  percival2014: |
    @article{percival2014,
      author = {Percival, Graham and Tzanetakis, George},
      title = {Streamlined Tempo Estimation Based on Autocorrelation and Cross-Correlation with Pulses},
      journal = {IEEE/ACM Transactions on Audio, Speech, and Language Processing},
      volume = {22},
      number = {12},
      pages = {1765--1776},
      year = {2014}
    }
  scheirer1998: |
    @article{scheirer1998,
      author = {Scheirer, Eric D.},
      title = {Tempo and Beat Analysis of Acoustic Musical Signals},
      journal = {Journal of the Acoustical Society of America},
      volume = {103},
      number = {1},
      pages = {588--601},
      year = {1998},
      doi = {10.1121/1.421129}
    }
  schreiber2018: |
    @inproceedings{schreiber2018,
      author = {Schreiber, Hendrik and M{\"u}ller, Meinard},
      title = {A Crowdsourced Experiment for Tempo Estimation of Electronic Dance Music},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      year = {2018}
    }
  tryfou2011: |
    @inproceedings{tryfou2011,
      author = {Tryfou, Georgina and H{\"a}rm{\"a}, Aki and Mouchtaris, Athanasios},
      title = {Tempo Estimation Based on Linear Prediction and Perceptual Modelling},
      booktitle = {Proceedings of the International Society for Music Information Retrieval Conference (ISMIR)},
      year = {2011}
    }
  tzanetakis2002: |
    @article{tzanetakis2002,
      author = {Tzanetakis, George and Cook, Perry},
      title = {Musical Genre Classification of Audio Signals},
      journal = {IEEE Transactions on Speech and Audio Processing},
      volume = {10},
      number = {5},
      pages = {293--302},
      year = {2002},
      doi = {10.1109/TSA.2002.800560}
    }
  wei2025: |
    @misc{wei2025,
      author = {Wei, Leyang},
      title = {Music Tempo Detection Algorithm Based on Onset Detection},
      note = {Undated; 2025 or later}
    }
