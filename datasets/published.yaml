# Every published figure that a table quotes, as printed. Percentages unless they are counts.

alonso_2004:
  source: Alonso, David and Richard, "Tempo and Beat Estimation of Musical Signals", ISMIR 2004
  i: 25  # half the median filter's width in frames, as section 3.2 gives it for the tables
  table_1:  # pieces; the paper's "rap, hip-hop" is the "rap" of its Table 3
    {classical: 137, jazz: 79, latin: 37, pop: 40, rock: 44, reggae: 30, soul: 24, rap: 20, techno: 23, other: 55}
  methods:  # Table 2's rate, then Table 3's rates in the genre order above
    Paulus: {total: 56.3, genres: [46.0, 57.0, 70.3, 57.5, 40.9, 76.7, 50.0, 75.0, 69.6, 61.8]}
    Scheirer:
      algo: scheirer
      total: 67.4
      genres: [46.2, 70.9, 81.1, 70.0, 84.1, 86.7, 87.5, 85.0, 56.3, 69.1]
    SP:
      algo: alonso_sp_no_sef
      total: 63.2
      genres: [48.2, 62.0, 62.1, 75.0, 61.3, 86.6, 70.8, 75.0, 65.2, 74.5]
    AC:
      algo: alonso_no_sef
      total: 73.6
      genres: [70.8, 69.8, 70.3, 85.7, 84.4, 76.9, 76.7, 56.5, 95.0, 66.7]
    SP using SEF:
      algo: alonso_sp
      total: 84.0
      genres: [71.5, 78.4, 91.8, 92.5, 81.8, 96.6, 100, 100, 95.6, 89.0]
    AC using SEF:
      algo: alonso
      total: 89.7
      genres: [82.4, 86.0, 94.5, 92.5, 88.6, 100, 100, 100, 100, 90.9]
  remark: The AC column is quoted as printed; it does not fit Table 1's counts (56.5% of 20 pieces).

tryfou_2011:
  source: >-
    Tryfou, Härmä and Mouchtaris, "Tempo Estimation Based on Linear Prediction and Perceptual Modelling",
    ISMIR 2011
  table_1:  # on Ballroom: Accuracy1 of the five winning tempi
    each: [38.40, 28.22, 6.02, 1.72, 2.44]
    cumulative: [38.40, 66.62, 72.64, 74.36, 76.80]
  table_2:  # Accuracy1 and Accuracy2 at 4%
    Simple: {algo: tryfou_simple, ballroom: [38.40, 69.05], songs: [34.68, 55.18]}
    Perceptual: {algo: tryfou, ballroom: [57.31, 80.80], songs: [51.80, 69.14]}
  figure_4:  # the rivals, and the start of the names under which their estimates are published
    Alonso: [zapata2011_alo, alonso2004/]
    Dixon: [zapata2011_dix, dixon2001/, dixon2003/]
    Klapuri: [zapata2011_klapuri, klapuri2006/]
    Uhle: [zapata2011_uhle, uhle2004/]
    Scheirer: [zapata2011_scheirer, scheirer1998/]
  remark: The paper left out 2.75% of the two datasets' files as missing or damaged, and does not say which.

dixon_1999:
  source: Dixon, "A Beat Tracking System for Audio Signals", 1999
  table_1:  # the five error bands, then the variation of the song's own tempo
    Song 1: [60.4, 32.1, 6.7, 0.0, 0.7, 2.2]
    Song 2: [32.3, 28.2, 12.1, 14.5, 12.9, 3.0]
    Song 3: [67.7, 28.3, 4.0, 0.0, 0.0, 1.9]
    Song 4: [30.5, 27.3, 18.8, 22.7, 0.8, 5.2]
    Song 5: [20.5, 27.9, 27.4, 16.7, 7.4, 6.5]
    Song 6: [80.4, 19.6, 0.0, 0.0, 0.0, 0.9]

wei_2025:
  source: Wei, "Music Tempo Detection Algorithm Based on Onset Detection" (undated; 2025 or later)
  table_1: {tracks: 3780, correct: [2911, 2911, 3188], percent: [77.01, 77.01, 84.34]}
  remark: >-
    The printed Acc1 of 77.01 is 76.08 by the author's own output, which has 2,876, 2,911 and 3,188 hits, and
    scores 59.0 / 59.8 at 4%.

tempo_eval:
  source: tempo_eval's report on the programs as Percival and Tzanetakis (2014) ran them
  ballroom: {Klapuri: 62.32, Scheirer: 52.58}  # Accuracy1 at 4% under the contest's labels

contest_2004:
  source: >-
    the estimates submitted to the ISMIR 2004 tempo contest (Gouyon and others, IEEE TASLP 14(5), 2006),
    as kept in the GitHub repository JoseRZapata/TempoAES42, scored at 4%
  songs:  # Accuracy1 and Accuracy2
    AlonsoACF: {algo: alonso, scores: [23.44, 58.28]}
    AlonsoSP: {algo: alonso_sp, scores: [37.42, 68.60]}
    DixonACF: {scores: [16.99, 76.99]}
    DixonI: {scores: [28.60, 62.58]}
    DixonT: {scores: [19.35, 68.82]}
    Klapuri: {scores: [58.49, 91.18]}
    Scheirer: {algo: scheirer, scores: [37.85, 69.46]}
    Uhle: {scores: [41.94, 71.83]}
  remark: Dixon's three entries are later systems than the 1999 paper's.
