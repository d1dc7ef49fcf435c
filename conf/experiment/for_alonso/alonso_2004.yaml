# Section 3.2 gives i = 25 for the paper's tables. Its other values are the defaults.
onset:
  median_half_width_frames: 25
